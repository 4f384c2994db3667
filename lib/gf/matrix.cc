#include "gf/matrix.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <cstring>
#include <numeric>
#include <tuple>

namespace gr::streamcode::gf {
namespace {

//! The work of a tile in products. Fetching an input costs about as much as two.
int cost(int outputs, int inputs) { return inputs * (outputs + 2); }

//! Rows that share a pass over the inputs.
struct group {
    std::array<matrix::row, max_tile_outputs> rows{};
    int size = 0, input_count = 0;
    std::array<uint8_t, matrix::max_columns> inputs{}; //!< zero where all the rows are

    //! Adds the row, unless it would cost less in a pass of its own.
    bool take(const matrix::row& row, int columns)
    {
        uint16_t own = 0, joint = 0;
        for (int c = 0; c < columns; c++) {
            own += row.entries[c] != 0;
            joint += uint8_t(row.entries[c] | inputs[c]) != 0;
        }
        if (cost(size + 1, joint) > cost(size, input_count) + cost(1, own))
            return false;
        for (int c = 0; c < columns; c++)
            inputs[c] |= row.entries[c];
        input_count = joint;
        rows[size++] = row;
        return true;
    }

    bool has_only_ones(int column) const
    {
        return inputs[column] == 1 &&
               std::all_of(rows.begin(), rows.begin() + size, [&](const auto& row) {
                   return row.entries[column] == 1;
               });
    }

    //! Calls put(place, entry) for those columns, with places in a tile's order.
    template <class Put>
    void for_each_entry(const uint16_t* columns, int count, Put put) const
    {
        for (int r = 0, step = size; r < step; r++) {
            const uint8_t* const entries = rows[r].entries;
            for (int i = 0; i < count; i++)
                put(size_t(i) * step + r, entries[columns[i]]);
        }
    }
};

//! What a matrix is for. One that shifts is made once, and a recipe all the time.
enum class use { shift, multiply };

//! A recipe's tile points to the kernel's tables if copies of them would take more.
//! Those of the portable kernel never do.
constexpr size_t most_copied_bytes = 8192;

//! Of a constant size, a copy is a move or two and no call.
void copy_table(uint8_t* to, const uint8_t* from, size_t bytes)
{
    if (bytes == 8)
        std::memcpy(to, from, 8);
    else if (bytes == 32)
        std::memcpy(to, from, 32);
    else
        std::memcpy(to, from, bytes);
}

tile make_tile(const kernel& k,
               const group& g,
               const std::vector<uint16_t>& columns,
               use purpose,
               arena& memory)
{
    uint16_t* rows = memory.take<uint16_t>(g.size);
    for (int r = 0; r < g.size; r++)
        rows[r] = g.rows[r].index;

    uint16_t used[matrix::max_columns]; // the ones first
    int ones = 0;
    for (size_t c = 0; c < columns.size(); c++)
        if (g.has_only_ones(c))
            used[ones++] = c;
    int inputs = ones;
    for (size_t c = 0; c < columns.size(); c++)
        if (g.inputs[c] && !g.has_only_ones(c))
            used[inputs++] = c;
    uint16_t* order = memory.take<uint16_t>(inputs);
    for (int i = 0; i < inputs; i++)
        order[i] = columns[used[i]];

    const int products = inputs - ones;
    const size_t entries = inputs * g.size, step = k.table_bytes;
    const uint8_t* const all = k.table(0);
    if (purpose == use::multiply && g.size == max_tile_outputs &&
        entries * step > most_copied_bytes) {
        uint16_t* offsets = memory.take<uint16_t>(entries);
        g.for_each_entry(used, inputs, [=](size_t place, uint8_t entry) {
            offsets[place] = entry * step;
        });
        return { g.size, ones, products, rows, order, all, offsets, false };
    }
    uint8_t* tables = memory.take<uint8_t>(entries * step);
    g.for_each_entry(used, inputs, [=](size_t place, uint8_t entry) {
        copy_table(tables + place * step, all + entry * step, step);
    });
    return { g.size, ones, products, rows, order, tables, nullptr, false };
}

//! Returns the first tile, and the end.
std::pair<tile*, tile*> cut(const kernel& k,
                            const std::vector<matrix::row>& rows,
                            const std::vector<uint16_t>& columns,
                            use purpose,
                            arena& memory)
{
    tile* tiles = memory.take<tile>(rows.size());
    int count = 0;
    std::bitset<matrix::max_rows> placed;
    for (size_t first = 0; first < rows.size(); first++) {
        if (placed[first])
            continue;
        group g;
        for (size_t r = first; r < rows.size() && g.size < max_tile_outputs; r++)
            if (!placed[r] && g.take(rows[r], columns.size()))
                placed[r] = true;
        tiles[count++] = make_tile(k, g, columns, purpose, memory);
    }
    return { tiles, tiles + count };
}

bool is_consecutive(const uint16_t* indices, int count)
{
    const auto skips = [](int index, int next) { return next != index + 1; };
    return count > 0 &&
           std::adjacent_find(indices, indices + count, skips) == indices + count;
}

} // namespace

void matrix::choose_feeders(int columns, arena& memory)
{
    using support = std::bitset<matrix::max_columns>;
    support read_later, fed;
    for (int i = d_end - d_tiles - 1; i >= 0; i--) {
        tile& t = d_tiles[i];
        support inputs;
        for (int c = 0; c < t.ones + t.products; c++)
            inputs[t.columns[c]] = true;
        t.feeds = (inputs & read_later).none() && is_consecutive(t.rows, t.outputs) &&
                  is_consecutive(t.columns, t.ones + t.products);
        read_later |= inputs;
        if (t.feeds)
            fed |= inputs;
    }
    uint16_t* unfed = memory.take<uint16_t>(columns - fed.count());
    for (int c = 0; c < columns; c++)
        if (!fed[c])
            unfed[d_unfed_count++] = c;
    d_unfed = unfed;
}

matrix::matrix(const kernel& k,
               const std::vector<row>& rows,
               const std::vector<uint16_t>& columns,
               arena& memory)
{
    std::tie(d_tiles, d_end) = cut(k, rows, columns, use::multiply, memory);
    std::for_each(d_tiles, d_end, k.prepare);
}

matrix::matrix(
    const kernel& k, const uint8_t* entries, int rows, int columns, arena& memory)
    : d_turn(k.turn)
{
    std::vector<row> listed;
    for (uint16_t r = 0; r < rows; r++)
        listed.push_back({ entries + r * columns, r });
    std::vector<uint16_t> in_order(columns);
    std::iota(in_order.begin(), in_order.end(), 0);
    std::tie(d_tiles, d_end) = cut(k, listed, in_order, use::shift, memory);
    choose_feeders(columns, memory);
    std::for_each(d_tiles, d_end, k.prepare);
}

size_t matrix::footprint(const kernel& k, int rows, int columns)
{
    const size_t per_row = sizeof(tile) + (1 + columns) * sizeof(uint16_t) +
                           columns * k.table_bytes + 4 * arena::granule;
    return rows * per_row + max_columns * sizeof(uint16_t) + arena::granule;
}

} // namespace gr::streamcode::gf
