#pragma once

#include "link/ring.h"
#include "link/symbol.h"

#include <optional>

namespace gr::streamcode::link {

/*!
 * What a receiver knows of one sender's symbols, and the blocks that they make.
 *
 * It has the symbols from oldest() to head(). Those from summable() on keep their bytes.
 * Of older ones it mostly remembers only that they came, which tells a late frame from a
 * repeated one. Its pages are made as symbols come, so a long gap costs little.
 */
class symbol_store
{
public:
    symbol_store(uint64_t first, symbol_pool& pool);

    uint64_t oldest() const { return d_oldest; }
    uint64_t summable() const { return d_summable; }
    uint64_t head() const { return d_head; }
    uint64_t missed() const { return d_missed; } //!< symbols that came in no data frame

    //! Of any symbol from the oldest on, even past the head. It is 0 for a missing one.
    uint8_t mark(uint64_t index) const
    {
        const page* p = page_of(index);
        return p ? p->marks[index % page_symbols] : 0;
    }

    //! Of a symbol that still has its bytes.
    const symbol& value(uint64_t index) const
    {
        return (*d_pages[index / page_symbols]->values)[index % page_symbols];
    }

    //! The first such symbol from \p index on. With none known, that is the head.
    uint64_t next_missing(uint64_t index) const { return find(index, false); }
    uint64_t next_known(uint64_t index) const { return find(index, true); }

    //! The oldest symbol must be within max_span of the new head.
    void extend(uint64_t head);

    //! Returns whether it is the first data frame to bring this symbol.
    bool note_arrival(uint64_t index);

    //! Takes a symbol that was missing.
    void put(uint64_t index, symbol&& value);

    //! The symbols from a start to an end, if all are known.
    std::optional<run> block_around(uint64_t index) const;

    bool has_arrived(run block) const;

    //! Whether it still has the bytes of a block, and a block can have that many.
    bool has_bytes(run block) const;

    //! The end of a block with its bytes: the low bits of its datagram's number.
    uint16_t low_bits(run block) const;

    //! The rest of such a block. It holds until the store is next used.
    byte_span datagram(run block);

    //! The bytes of these symbols are needed only for sums from now on.
    void note_delivery(run symbols);

    //! Frees the bytes of older symbols: all, or only those that were delivered.
    void stop_summing_before(uint64_t index, bool frees_all);

    void forget_before(uint64_t index);

private:
    static constexpr size_t page_symbols = 64;
    using page_values = std::array<symbol, page_symbols>;

    struct page {
        // These have a bit for each symbol.
        uint64_t known = 0, delivered = 0;
        uint64_t arrived = 0; //!< in a data frame
        uint64_t held = 0;    //!< with its bytes

        std::array<uint8_t, page_symbols> marks{};
        std::unique_ptr<page_values> values; //!< null while none is held
    };

    static uint64_t bit_of(uint64_t index)
    {
        return uint64_t{ 1 } << index % page_symbols;
    }

    const page* page_of(uint64_t index) const
    {
        return index < d_head ? d_pages[index / page_symbols].get() : nullptr;
    }

    page& open(uint64_t index);
    bool has(uint64_t page::* bits, uint64_t index) const;
    void free_bytes(run symbols, bool undelivered_too);
    uint64_t find(uint64_t index, bool known) const;

    symbol_pool& d_pool;
    ring<std::unique_ptr<page>> d_pages; //!< null where no symbol is known
    uint64_t d_oldest, d_summable, d_head, d_missed = 0;
    std::vector<std::unique_ptr<page>> d_spare_pages;
    std::vector<std::unique_ptr<page_values>> d_spare_values;
    std::vector<uint8_t> d_gathered;
};

} // namespace gr::streamcode::link
