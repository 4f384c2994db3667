#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::streamcode {

//! An entry for each of at least \p span consecutive slots. Later slots reuse them.
template <class Entry>
class slot_ring
{
public:
    explicit slot_ring(size_t span)
    {
        while (d_mask + 1 < span)
            d_mask = 2 * d_mask + 1;
        d_entries.resize(d_mask + 1);
    }

    size_t size() const { return d_entries.size(); }

    Entry& operator[](int64_t slot) { return d_entries[slot & d_mask]; }
    const Entry& operator[](int64_t slot) const { return d_entries[slot & d_mask]; }

private:
    size_t d_mask = 0;
    std::vector<Entry> d_entries;
};

} // namespace gr::streamcode
