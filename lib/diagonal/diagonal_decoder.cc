#include "diagonal/diagonal_decoder.h"

namespace gr::streamcode {

diagonal_decoder::diagonal_decoder(const code& c, recipe_cache& recipes)
    : d_k(c.k()),
      d_n(c.n()),
      d_span(c.k() + c.tau()),
      d_short(std::max(d_n, d_span) <= 64),
      d_recipes(recipes),
      d_frames(c, d_span),
      d_slots(d_span)
{
    for (int coordinate = 0; coordinate < d_n; coordinate++) {
        d_coordinates.set(coordinate);
        if (coordinate >= d_k)
            d_parity_coordinates.set(coordinate);
    }
    for (size_t slot = 0; slot < d_slots.size(); slot++)
        d_slots[slot + 1].before = &d_slots[slot];
    reset();
}

void diagonal_decoder::reset()
{
    d_clock = -1;
    d_oldest = -d_span;
    d_last_gap = -d_n;
    d_received = {};
    for (int64_t slot = oldest(); slot < 0; slot++) {
        d_slots[slot].pieces = d_frames.next();
        d_frames.put_block(d_slots[slot].pieces, nullptr, 0, 0);
        d_slots[slot].recovered = {};
        d_received.set(slot - oldest());
    }
}

void diagonal_decoder::skip_to(int64_t slot)
{
    const int64_t never_kept = std::max<int64_t>(0, slot - d_clock - d_span);
    d_clock += never_kept;
    d_oldest += never_kept;
    while (d_clock < slot)
        open_next();
}

//! With one word, the masks stay in registers.
template <int Words>
bool diagonal_decoder::rebuild(int64_t slot)
{
    // Symbol 0 lies on the newest diagonal, so a block that must wait is found out first.
    slot_state& own = d_slots[slot];
    const int place = slot - d_oldest;
    int symbol = own.known_symbols;
    for (slot_state* d = &d_slots[slot - symbol]; symbol < d_k; symbol++, d = d->before) {
        if (d->recovered.test<Words>(symbol))
            continue;
        solve<Words>(*d, d_received.without_first<Words>(place - symbol));
        if (!d->recovered.test<Words>(symbol))
            break;
    }
    own.known_symbols = symbol;
    return symbol == d_k;
}

//! \p known has the slots that were received, from the first of the diagonal on.
template <int Words>
inline void diagonal_decoder::solve(slot_state& diagonal, diagonal_mask known)
{
    uint64_t any_parity = 0;
    for (int i = 0; i < Words; i++) {
        any_parity |= known.words[i] & d_parity_coordinates.words[i];
        known.words[i] &= d_coordinates.words[i];
        known.words[i] |= diagonal.recovered.words[i];
    }
    if (!any_parity)
        return;
    const recipe& r = d_recipes.find<Words>(known);
    for (int i = 0; i < Words; i++)
        diagonal.recovered.words[i] |= r.determined.words[i];
    r.matrix.multiply(diagonal.pieces, diagonal.pieces, d_frames.stride());
}

template bool diagonal_decoder::rebuild<1>(int64_t);
template bool diagonal_decoder::rebuild<diagonal_mask::most_words>(int64_t);

} // namespace gr::streamcode
