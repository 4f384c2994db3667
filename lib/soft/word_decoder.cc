#include "soft/word_decoder.h"

#include "gf/gf256.h"
#include "soft/vectorized.h"

#include <algorithm>
#include <cstring>
#include <numeric>

namespace gr::streamcode::soft {
namespace {

//! So many of the flips outside the basis are tried together.
constexpr int order = 2;

//! What each flip adds to the syndrome is a column of bits: Limbs numbers of type Limb.
template <class Limb, size_t Limbs>
class search
{
    static constexpr size_t limb_bits = 8 * sizeof(Limb), rows = Limbs * limb_bits;
    static constexpr size_t most = heard_word::most_flips, batch = 32 / sizeof(Limb);

public:
    using column = std::array<Limb, Limbs>;

    search(const heard_word& word, const wanted& w, guess* best)
        : d_word(word), d_wanted(w), d_best(best)
    {
    }

    //! \p table has the column of each effect.
    size_t run(const column* table, size_t bytes)
    {
        column syndrome{};
        for (size_t i = 0; i < bytes; i++)
            syndrome = sum(syndrome, table[256 * i + d_word.bytes[i]]);
        if (syndrome == column{} && d_wanted.most == 1) {
            d_best[0] = { 0, d_word.bytes };
            return 1;
        }
        sort(table);
        put(d_word.flips, syndrome);
        if (!reduce())
            return 0;

        const column pattern = get(d_word.flips);
        float cost = 0;
        for_each_row(pattern, [&](size_t row) { cost += d_row_costs[row]; });
        keep(cost, pattern, 0);
        if (d_others > 0 && d_costs[d_other[0]] < d_bound) {
            tabulate();
            try_flips<0>(pattern, 0, 0);
        }
        return d_found;
    }

private:
    static column sum(column a, const column& b)
    {
        for (size_t limb = 0; limb < Limbs; limb++)
            a[limb] ^= b[limb];
        return a;
    }

    template <class Visit>
    static void for_each_row(const column& c, Visit visit)
    {
        for (size_t limb = 0; limb < Limbs; limb++)
            for (uint64_t rest = c[limb]; rest; rest &= rest - 1)
                visit(limb * limb_bits + __builtin_ctzll(rest));
    }

    column get(size_t at) const
    {
        column c;
        for (size_t limb = 0; limb < Limbs; limb++)
            c[limb] = d_columns[limb][at];
        return c;
    }

    void put(size_t at, const column& c)
    {
        for (size_t limb = 0; limb < Limbs; limb++)
            d_columns[limb][at] = c[limb];
    }

    //! The cheapest first. Each flip counts the cheaper ones, which needs no branch.
    void sort(const column* table)
    {
        using eight [[gnu::vector_size(32), gnu::may_alias]] = int32_t;
        const size_t flips = d_word.flips;
        alignas(32) int32_t keys[most] = {}, ranks[most];
        std::memcpy(keys, d_word.cost, flips * sizeof(float));
        for (size_t i = 0; i < flips; i++)
            keys[i] = (keys[i] & ~511) | int32_t(i); // no two are equal
        for (size_t first = 0; first < flips; first += 24) {
            const eight* own = reinterpret_cast<const eight*>(keys + first);
            eight counts[3] = {};
            for (size_t j = 0; j < flips; j++)
                for (int i = 0; i < 3; i++)
                    counts[i] -= own[i] > keys[j];
            std::memcpy(ranks + first, counts, sizeof counts);
        }
        for (size_t i = 0; i < flips; i++) {
            d_costs[ranks[i]] = d_word.cost[i];
            d_effects[ranks[i]] = d_word.effect[i];
            put(ranks[i], table[d_word.effect[i]]);
        }
        for (size_t i = flips; i < flips + batch; i++)
            put(i, {});
    }

    /*!
     * Gaussian elimination. The cheapest independent flips become the basis, one for each
     * row, and all other columns then say which of those do the same to the syndrome.
     * Returns false if no flips explain the syndrome.
     */
    bool reduce()
    {
        column taken{};
        for (size_t i = 0; i < d_word.flips; i++) {
            column c = get(i);
            size_t limb = 0;
            while (limb < Limbs && !(c[limb] & ~taken[limb]))
                limb++;
            if (limb == Limbs) {
                d_other[d_others++] = i;
                continue;
            }
            const int bit = __builtin_ctzll(c[limb] & ~taken[limb]);
            const Limb pivot = Limb{ 1 } << bit;
            d_row_costs[limb * limb_bits + bit] = d_costs[i];
            d_row_effects[limb * limb_bits + bit] = d_effects[i];
            taken[limb] |= pivot;
            c[limb] ^= pivot;
            // Of the earlier columns in a batch, only this one and the basis change.
            for (size_t j = i / batch * batch; j <= d_word.flips; j += batch)
                eliminate(j, limb, pivot, c);
        }
        for (size_t limb = 0; limb < Limbs; limb++)
            if (d_columns[limb][d_word.flips] & ~taken[limb])
                return false;
        return true;
    }

    void eliminate(size_t first, size_t pivot_limb, Limb pivot, const column& c)
    {
        using limbs [[gnu::vector_size(32), gnu::may_alias]] = Limb;
        const auto at = [&](size_t limb) {
            return reinterpret_cast<limbs*>(&d_columns[limb][first]);
        };
        const limbs has_pivot = limbs((*at(pivot_limb) & pivot) == pivot);
        for (size_t limb = 0; limb < Limbs; limb++)
            *at(limb) ^= has_pivot & c[limb];
    }

    //! For each eight rows, the cost of each pattern of them.
    void tabulate()
    {
        using eight [[gnu::vector_size(32), gnu::may_alias]] = float;
        for (size_t group = 0; group < rows / 8; group++) {
            const float* cost = &d_row_costs[8 * group];
            eight* table = reinterpret_cast<eight*>(d_tables[group]);
            table[0] = cost[0] * eight{ 0, 1, 0, 1, 0, 1, 0, 1 } +
                       cost[1] * eight{ 0, 0, 1, 1, 0, 0, 1, 1 } +
                       cost[2] * eight{ 0, 0, 0, 0, 1, 1, 1, 1 };
            for (int bit = 0; bit < 5; bit++)
                for (int i = 0; i < 1 << bit; i++)
                    table[(1 << bit) + i] = table[i] + cost[3 + bit];
        }
    }

    //! Adds each flip outside the basis in turn, until it alone costs too much.
    template <int Depth>
    void try_flips(const column& before, float spent, size_t from)
    {
        for (size_t i = from; i < d_others; i++) {
            const float own = spent + d_costs[d_other[i]];
            if (own >= d_bound)
                break;
            const column pattern = sum(before, get(d_other[i]));
            float cost = own;
            for (size_t group = 0; group < rows / 8; group++)
                cost += d_tables[group][uint8_t(pattern[group / sizeof(Limb)] >>
                                                8 * (group % sizeof(Limb)))];
            d_tried[Depth] = d_effects[d_other[i]];
            if (cost < d_bound)
                keep(cost, pattern, Depth + 1);
            if constexpr (Depth + 1 < order)
                try_flips<Depth + 1>(pattern, own, i + 1);
        }
    }

    void keep(float cost, const column& pattern, int tried)
    {
        guess g{ cost, d_word.bytes };
        const auto flip = [&](uint16_t effect) { g.bytes[effect >> 8] ^= effect; };
        for_each_row(pattern, [&](size_t row) { flip(d_row_effects[row]); });
        std::for_each(d_tried, d_tried + tried, flip);

        guess* place = std::find_if(d_best, d_best + d_found, [&](const guess& other) {
            size_t i = d_wanted.first;
            while (i < d_wanted.last && other.bytes[i] == g.bytes[i])
                i++;
            return i == d_wanted.last;
        });
        if (place == d_best + d_found)
            place = d_found < d_wanted.most ? d_best + d_found++ : place - 1;
        else if (place->cost <= cost)
            return;
        for (; place > d_best && place[-1].cost > cost; place--)
            *place = place[-1];
        *place = g;
        d_bound = d_best[0].cost + d_wanted.extra;
        if (d_found == d_wanted.most)
            d_bound = std::min(d_bound, d_best[d_found - 1].cost);
    }

    const heard_word& d_word;
    const wanted d_wanted;
    guess* const d_best;
    size_t d_found = 0;
    float d_bound = INFINITY; //!< a guess that costs as much is not kept

    // The flips in order of cost. The syndrome is the column behind theirs.
    alignas(32) Limb d_columns[Limbs][most + batch];
    float d_costs[most];
    uint16_t d_effects[most];

    float d_row_costs[rows] = {};
    uint16_t d_row_effects[rows];
    uint16_t d_other[most]; //!< the flips outside the basis
    size_t d_others = 0;
    uint16_t d_tried[order];
    alignas(32) float d_tables[rows / 8][256];
};

template <class Limb, size_t Limbs>
class decoder_with final : public word_decoder
{
    using column = typename search<Limb, Limbs>::column;

public:
    decoder_with(const code& c, const std::vector<int>& group)
        : d_table(256 * group.size())
    {
        pieces = group;
        const int messages = c.k() * c.lanes();
        size_t check = 0;
        for (int parity : pieces) {
            if (parity < messages)
                continue;
            for (size_t i = 0; i < pieces.size(); i++) {
                const uint8_t factor =
                    pieces[i] < messages
                        ? c.wire_matrix()[(parity - messages) * messages + pieces[i]]
                        : pieces[i] == parity;
                for (int byte = 0; byte < 256; byte++)
                    d_table[256 * i + byte][check / sizeof(Limb)] |=
                        Limb{ gf::product(factor, byte) } << 8 * (check % sizeof(Limb));
            }
            check++;
        }
    }

    size_t decode(const heard_word& word, const wanted& w, guess* best) const override
    {
        return vectorized([&] {
            return search<Limb, Limbs>(word, w, best).run(d_table.data(), pieces.size());
        });
    }

private:
    std::vector<column> d_table;
};

//! The pieces that parity joins, directly or through others.
std::vector<std::vector<int>> groups_of(const code& c)
{
    const int messages = c.k() * c.lanes(), count = c.n() * c.lanes();
    std::vector<int> labels(count);
    std::iota(labels.begin(), labels.end(), 0);
    for (int parity = messages; parity < count; parity++)
        for (int message = 0; message < messages; message++)
            if (c.wire_matrix()[(parity - messages) * messages + message] &&
                labels[message] != labels[parity])
                std::replace(
                    labels.begin(), labels.end(), +labels[message], +labels[parity]);
    std::vector<std::vector<int>> groups(count);
    for (int piece = 0; piece < count; piece++)
        groups[labels[piece]].push_back(piece);
    groups.erase(std::remove(groups.begin(), groups.end(), std::vector<int>()),
                 groups.end());
    return groups;
}

} // namespace

std::vector<std::unique_ptr<word_decoder>> word_decoder::for_code(const code& c)
{
    std::vector<std::unique_ptr<word_decoder>> decoders;
    for (const std::vector<int>& group : groups_of(c)) {
        const auto checks =
            group.end() - std::lower_bound(group.begin(), group.end(), c.k() * c.lanes());
        if (group.size() > max_word_bytes)
            return {};
        if (checks <= 4)
            decoders.push_back(std::make_unique<decoder_with<uint32_t, 1>>(c, group));
        else if (checks <= 8)
            decoders.push_back(std::make_unique<decoder_with<uint64_t, 1>>(c, group));
        else
            decoders.push_back(std::make_unique<decoder_with<uint64_t, 4>>(c, group));
    }
    return decoders;
}

} // namespace gr::streamcode::soft
