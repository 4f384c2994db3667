#include "theory/pattern_search.h"

#include "channels/random.h"

#include <algorithm>
#include <numeric>

namespace gr::streamcode::theory {
namespace {

/*!
 * The columns of some candidate coordinates and of the symbol, modulo the span of the
 * candidates erased so far. Erasing writes a new level, so a search backtracks for free.
 */
class quotients
{
public:
    quotients(const block_code& c, int symbol, const pattern& candidates, int most_erased)
        : d_field(*c.field),
          d_count(candidates.size()),
          d_rows(c.horizon(symbol) - c.k + 1),
          d_entries(size_t(most_erased + 1) * (d_count + 1) * d_rows),
          d_dimensions(most_erased + 1, d_rows)
    {
        for (int i = 0; i <= d_count; i++) {
            const int at = i < d_count ? candidates[i] : symbol;
            for (int r = 0; r < d_rows; r++)
                column(0, i)[r] = at < c.k ? c.parity[at * c.b + r] : at - c.k == r;
        }
    }

    int count() const { return d_count; }

    bool is_defeated(int level)
    {
        const element* target = column(level, d_count);
        return std::all_of(
            target, target + d_dimensions[level], [](element x) { return x == 0; });
    }

    //! Makes level + 1, in which only the candidates after \p erased are still valid.
    void erase(int level, int erased)
    {
        const element* pivot = column(level, erased);
        const int dimension = d_dimensions[level], lead = first_nonzero(pivot, dimension);
        const element unit = lead < dimension ? d_field.inverse(pivot[lead]) : 0;
        d_dimensions[level + 1] = dimension - (lead < dimension);
        for (int i = erased + 1; i <= d_count; i++) {
            const element* from = column(level, i);
            element* to = std::copy_n(from, lead, column(level + 1, i));
            const element factor = unit ? d_field.multiply(from[lead], unit) : 0;
            for (int r = lead + 1; r < dimension; r++)
                *to++ = d_field.subtract(from[r], d_field.multiply(factor, pivot[r]));
        }
    }

    //! Whether erasing one more candidate defeats a symbol that is not yet defeated.
    bool would_defeat(int level, int erased)
    {
        const element *x = column(level, erased), *target = column(level, d_count);
        const int dimension = d_dimensions[level], lead = first_nonzero(x, dimension);
        for (int r = 0; lead < dimension && r < dimension; r++)
            if (d_field.multiply(x[r], target[lead]) !=
                d_field.multiply(target[r], x[lead]))
                return false;
        return lead < dimension;
    }

private:
    static int first_nonzero(const element* x, int count)
    {
        return std::find_if(x, x + count, [](element e) { return e != 0; }) - x;
    }

    element* column(int level, int i)
    {
        return &d_entries[(size_t(level) * (d_count + 1) + i) * d_rows];
    }

    const finite_field& d_field;
    const int d_count, d_rows;
    std::vector<element> d_entries;
    std::vector<int> d_dimensions;
};

pattern later_coordinates(const block_code& c, int symbol)
{
    pattern later(c.horizon(symbol) - symbol);
    std::iota(later.begin(), later.end(), symbol + 1);
    return later;
}

//! Extends \p chosen by up to \p left candidates from \p first on until it defeats.
bool extend(quotients& q, int first, int left, pattern& chosen)
{
    const int level = chosen.size();
    if (q.is_defeated(level))
        return true;
    for (int next = first; left > 0 && next + left <= q.count(); next++) {
        chosen.push_back(next);
        if (left == 1 ? q.would_defeat(level, next)
                      : (q.erase(level, next), extend(q, next + 1, left - 1, chosen)))
            return true;
        chosen.pop_back();
    }
    return false;
}

//! Fills in the table for all choices of the candidates from \p next on.
void tabulate(quotients& q, int level, int next, bool* lost)
{
    const int left = q.count() - next;
    if (const bool defeated = q.is_defeated(level); defeated || left == 0) {
        std::fill_n(lost, size_t{ 1 } << left, defeated);
    } else if (left == 1) {
        lost[0] = false;
        lost[1] = q.would_defeat(level, next);
    } else {
        tabulate(q, level, next + 1, lost);
        q.erase(level, next);
        tabulate(q, level + 1, next + 1, lost + (size_t{ 1 } << (left - 1)));
    }
}

} // namespace

std::optional<pattern>
defeating_prefix(const block_code& c, int symbol, const pattern& erased)
{
    quotients q(c, symbol, erased, erased.size());
    for (int level = 0;; level++) {
        if (q.is_defeated(level))
            return pattern(erased.begin(), erased.begin() + level);
        if (level == q.count())
            return std::nullopt;
        q.erase(level, level);
    }
}

std::optional<pattern> search_patterns(const block_code& c, int symbol, int count)
{
    const pattern later = later_coordinates(c, symbol);
    count = std::min<int>(count, later.size());
    quotients q(c, symbol, later, count);
    pattern chosen;
    if (!extend(q, 0, count, chosen))
        return std::nullopt;
    for (int& candidate : chosen)
        candidate = later[candidate];
    return chosen;
}

std::optional<pattern>
sample_patterns(const block_code& c, int symbol, int count, int64_t samples)
{
    pattern later = later_coordinates(c, symbol);
    count = std::min<int>(count, later.size());
    random_source random(symbol);
    for (int64_t sample = 0; sample < samples; sample++) {
        for (int i = 0; i < count; i++)
            std::swap(later[i], later[i + random.next() % (later.size() - i)]);
        if (auto found =
                defeating_prefix(c, symbol, { later.begin(), later.begin() + count }))
            return found;
    }
    return std::nullopt;
}

void tabulate_losses(const block_code& c, int symbol, bool* lost)
{
    pattern others; // the highest bit first, so that each branch fills one stretch
    for (int at = c.horizon(symbol); at >= 0; at--)
        if (at != symbol)
            others.push_back(at);
    const size_t half = size_t{ 1 } << others.size(), run = size_t{ 1 } << symbol;
    const auto if_erased = std::make_unique<bool[]>(half);
    quotients q(c, symbol, others, others.size());
    tabulate(q, 0, 0, if_erased.get());

    // Put the symbol's own bit back in. A symbol that arrives is never lost.
    for (size_t from = 0; from < half; from += run) {
        lost = std::fill_n(lost, run, false);
        lost = std::copy_n(&if_erased[from], run, lost);
    }
}

} // namespace gr::streamcode::theory
