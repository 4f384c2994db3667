#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace gr::streamcode::link {

//! A queue whose entries keep their numbers. It allocates only when longer than ever.
template <class Entry>
class ring
{
public:
    explicit ring(uint64_t first = 0) : d_entries(16), d_first(first), d_end(first) {}

    uint64_t first() const { return d_first; }
    uint64_t end() const { return d_end; }
    size_t size() const { return d_end - d_first; }
    bool empty() const { return d_first == d_end; }

    Entry& operator[](uint64_t number) { return d_entries[number & d_mask]; }
    const Entry& operator[](uint64_t number) const { return d_entries[number & d_mask]; }
    Entry& front() { return (*this)[d_first]; }
    Entry& back() { return (*this)[d_end - 1]; }

    Entry& push_back(Entry&& entry)
    {
        if (size() > d_mask)
            grow();
        return (*this)[d_end++] = std::move(entry);
    }

    //! The entry is not destroyed until its place is taken.
    void pop_front() { d_first++; }
    void pop_back() { d_end--; }

    //! Renumbers an empty ring.
    void restart(uint64_t first) { d_first = d_end = first; }

    //! The first entry for which \p is_before is false. It must hold for all before that.
    template <class Predicate>
    uint64_t partition_point(Predicate is_before) const
    {
        uint64_t low = d_first, high = d_end;
        while (low < high) {
            const uint64_t middle = low + (high - low) / 2;
            if (is_before((*this)[middle]))
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }

private:
    [[gnu::cold]] void grow()
    {
        std::vector<Entry> larger(2 * d_entries.size());
        for (uint64_t number = d_first; number < d_end; number++)
            larger[number % larger.size()] = std::move((*this)[number]);
        d_entries = std::move(larger);
        d_mask = d_entries.size() - 1;
    }

    std::vector<Entry> d_entries;
    uint64_t d_mask = d_entries.size() - 1, d_first, d_end;
};

} // namespace gr::streamcode::link
