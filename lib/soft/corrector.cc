#include "soft/corrector.h"

#include <algorithm>
#include <queue>
#include <utility>

namespace gr::streamcode::soft {
namespace {

//! For each word, when the first guess at a block has failed.
constexpr size_t guesses_a_word = 4;

} // namespace

corrector::corrector(const code& c, size_t block_bytes)
    : d_lanes(c.lanes()),
      d_message_pieces(c.k() * c.lanes()),
      d_layout(c, block_bytes),
      d_words(word_decoder::for_code(c)),
      d_slots(c.k() + c.tau()),
      d_diagonals(c.k())
{
    for (size_t group = 0; group < d_words.size(); group++) {
        const std::vector<int>& pieces = d_words[group]->pieces;
        for (size_t i = 0; i < pieces.size() && pieces[i] < d_message_pieces; i++)
            if (i > 0 && pieces[i] / d_lanes == pieces[i - 1] / d_lanes)
                d_parts.back().last++;
            else
                d_parts.push_back({ pieces[i] / d_lanes, group, i, i + 1 });
    }
}

void corrector::reset()
{
    for (size_t place = 0; place < d_slots.size(); place++)
        d_slots[place].number = -1;
    d_newest = -1;
    note_change();
}

void corrector::advance_to(int64_t slot)
{
    if (slot <= d_newest)
        note_change();
    slot_state& s = d_slots[d_newest = slot];
    s.number = slot;
    s.bytes.resize(d_layout.frame_bytes);
    s.certain_bytes = 0;
    s.has_soft_bits = s.is_heard = false;
}

corrector::slot_state* corrector::find(int64_t slot)
{
    return slot >= 0 && slot <= d_newest && d_slots[slot].number == slot ? &d_slots[slot]
                                                                         : nullptr;
}

void corrector::settle(int64_t slot, const uint8_t* block)
{
    if (slot_state* s = find(slot); s && s->certain_bytes == 0) {
        std::copy_n(block, d_layout.packet_bytes, s->bytes.begin());
        s->certain_bytes = d_layout.packet_bytes;
    }
}

void corrector::hear(
    heard_word& word, int64_t diagonal, size_t group, size_t column, reading r)
{
    static constexpr uint16_t singles[9] = { 128, 64, 32, 16, 8, 4, 2, 1, 0 };
    static constexpr uint16_t pairs[9] = { 128, 192, 96, 48, 24, 12, 6, 3, 1 };
    const std::vector<int>& pieces = d_words[group]->pieces;
    size_t flips = 0;
    for (size_t i = 0; i < pieces.size(); i++) {
        const int piece = pieces[i];
        const int64_t slot = diagonal + (piece >> (d_lanes - 1));
        size_t at = piece * d_layout.piece_bytes + column;
        const bool is_message = piece < d_message_pieces;
        word.bytes[i] = 0;
        if (slot < 0 || (is_message && at >= d_layout.packet_bytes))
            continue;
        if (!is_message) // the padding is not sent
            at -= d_message_pieces * d_layout.piece_bytes - d_layout.packet_bytes;

        const slot_state* s = find(slot);
        if (s && at < s->certain_bytes) {
            word.bytes[i] = s->bytes[at];
            continue;
        }
        const bool is_soft = s && s->has_soft_bits && (s->is_heard || !r.heard_only);
        const bool in_pairs = is_soft && r.in_pairs;
        float* cost = word.cost + flips;
        if (is_soft) {
            word.bytes[i] = s->bytes[at];
            // A symbol is at least as sure as each of the two bits that it is part of.
            const float* sizes = &s->sizes[8 * at];
            for (int bit = 0; bit < 9; bit++)
                cost[bit] = std::max(sizes[bit + !in_pairs], sizes[bit + 1]);
        } else {
            std::fill_n(cost, 8, 0);
        }
        for (int bit = 0; bit < 9; bit++)
            word.effect[flips + bit] = i << 8 | (in_pairs ? pairs : singles)[bit];
        flips += 8 + in_pairs;
    }
    word.flips = flips;
}

void corrector::decide(int64_t diagonal,
                       size_t group,
                       size_t column,
                       const word_bytes& word)
{
    const std::vector<int>& pieces = d_words[group]->pieces;
    uint8_t* bytes = d_diagonals[diagonal].bytes.data();
    for (size_t i = 0; i < pieces.size() && pieces[i] < d_message_pieces; i++)
        bytes[pieces[i] * d_layout.piece_bytes + column] = word[i];
}

void corrector::assemble(int64_t slot, uint8_t* block)
{
    const size_t size = d_layout.packet_bytes, width = d_lanes * d_layout.piece_bytes;
    for (size_t at = 0; at < size; at += width)
        std::copy_n(
            &d_diagonals[slot--].bytes[at], std::min(width, size - at), block + at);
}

void corrector::guess_first(int64_t slot)
{
    heard_word word;
    for (const part& p : d_parts) {
        const int64_t diagonal = slot - p.symbol;
        decided& d = d_diagonals[diagonal];
        d.bytes.resize(d_message_pieces * d_layout.piece_bytes);
        d.made_for.resize(d_words.size());
        const std::pair now(diagonal, d_generation);
        if (std::exchange(d.made_for[p.group], now) == now)
            continue;
        for (size_t column = 0; column < d_layout.piece_bytes; column++) {
            hear(word, diagonal, p.group, column, { d_in_pairs, false });
            guess best{ 0, word.bytes };
            d_words[p.group]->decode(word, {}, &best);
            decide(diagonal, p.group, column, best.bytes);
        }
    }
}

bool corrector::guess_again(int64_t slot,
                            reading r,
                            uint8_t* block,
                            const std::function<bool()>& check)
{
    // A swap puts one of a word's other guesses in place of its best.
    struct swap {
        float extra;
        const part* where;
        size_t column;
        word_bytes bytes;
    };
    std::vector<swap> swaps; // the cheapest first, and no more than can be tried
    heard_word word;
    for (const part& p : d_parts) {
        for (size_t column = 0; column < d_layout.piece_bytes; column++) {
            wanted w{ guesses_a_word, p.first, p.last };
            if (swaps.size() == tries_a_reading)
                w.extra = swaps.back().extra;
            guess best[guesses_a_word];
            hear(word, slot - p.symbol, p.group, column, r);
            const size_t found = d_words[p.group]->decode(word, w, best);
            if (found == 0)
                return false;
            decide(slot - p.symbol, p.group, column, best[0].bytes);
            for (size_t i = 1; i < found; i++) {
                const swap s{ best[i].cost - best[0].cost, &p, column, best[i].bytes };
                const auto is_dearer = [&](const swap& each) {
                    return each.extra > s.extra;
                };
                swaps.insert(std::find_if(swaps.begin(), swaps.end(), is_dearer), s);
            }
            swaps.resize(std::min(swaps.size(), tries_a_reading));
        }
    }
    assemble(slot, block);
    if (check())
        return true;

    // Each set of swaps follows from a cheaper one, by adding the next swap to it or by
    // putting that in place of its last. So a heap gives them in order of cost.
    const std::vector<uint8_t> best(block, block + d_layout.packet_bytes);
    using choice = std::pair<float, std::vector<size_t>>;
    std::priority_queue<choice, std::vector<choice>, std::greater<>> heap;
    if (!swaps.empty())
        heap.push({ swaps[0].extra, { 0 } });
    for (size_t tries = 1; tries < tries_a_reading && !heap.empty(); tries++) {
        auto [extra, chosen] = heap.top();
        heap.pop();
        std::copy(best.begin(), best.end(), block);
        for (const size_t i : chosen) {
            const auto& [_, p, column, bytes] = swaps[i];
            for (size_t own = p->first; own < p->last; own++)
                if (const size_t at =
                        d_words[p->group]->pieces[own] * d_layout.piece_bytes + column;
                    at < d_layout.packet_bytes)
                    block[at] = bytes[own];
        }
        if (check()) {
            for (const size_t i : chosen) {
                const auto& [_, p, column, bytes] = swaps[i];
                decide(slot - p->symbol, p->group, column, bytes);
            }
            return true;
        }
        if (const size_t next = chosen.back() + 1; next < swaps.size()) {
            chosen.back() = next;
            heap.push({ extra - swaps[next - 1].extra + swaps[next].extra, chosen });
            chosen.insert(chosen.end() - 1, next - 1);
            heap.push({ extra + swaps[next].extra, chosen });
        }
    }
    return false;
}

bool corrector::correct(int64_t slot, uint8_t* block, const std::function<bool()>& check)
{
    bool has_heard = false, has_unheard = false;
    for (int64_t each = slot; each <= d_newest; each++)
        if (const slot_state* s = find(each))
            (s->is_heard ? has_heard : has_unheard) |= s->is_heard || s->has_soft_bits;
    if (!can_correct() || !has_heard)
        return false;
    guess_first(slot);
    assemble(slot, block);
    if (check())
        return true;
    for (bool heard_only : { false, true }) {
        for (bool in_pairs : { d_in_pairs, !d_in_pairs }) {
            if ((!heard_only || has_unheard) &&
                guess_again(slot, { in_pairs, heard_only }, block, check)) {
                d_in_pairs = in_pairs;
                return true;
            }
        }
    }
    return false;
}

} // namespace gr::streamcode::soft
