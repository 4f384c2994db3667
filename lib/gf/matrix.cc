#include "gf/matrix.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <cstring>

namespace gr::streamcode::gf {
namespace {

using support = std::bitset<matrix::max_columns>;

//! The work of a tile in products. Fetching an input costs about as much as two.
size_t cost(int outputs, const support& inputs) { return inputs.count() * (outputs + 2); }

//! Rows that share a pass over the inputs.
struct group {
    std::array<matrix::row, max_tile_outputs> rows{};
    int size = 0;
    support inputs;

    bool gains_from(const support& row) const
    {
        return size == 0 ||
               cost(size + 1, inputs | row) <= cost(size, inputs) + cost(1, row);
    }
};

tile make_tile(const kernel& k, const group& g, int columns, arena& memory)
{
    const auto entry = [&](int r, int c) { return g.rows[r].entries[c]; };
    support ones;
    for (int c = 0; c < columns; c++) {
        int r = 0;
        while (r < g.size && entry(r, c) == 1)
            r++;
        if (r == g.size)
            ones[c] = true;
    }
    const int one_count = ones.count(), product_count = g.inputs.count() - one_count;

    uint16_t* rows = memory.take<uint16_t>(g.size);
    uint16_t* order = memory.take<uint16_t>(one_count + product_count);
    uint8_t* table = memory.take<uint8_t>(product_count * g.size * k.table_bytes);
    const tile made{ g.size, one_count, product_count, rows, order, table, false };

    for (int r = 0; r < g.size; r++)
        rows[r] = g.rows[r].index;
    uint16_t *next_one = order, *next_product = order + one_count;
    for (int c = 0; c < columns; c++) {
        if (ones[c]) {
            *next_one++ = c;
        } else if (g.inputs[c]) {
            *next_product++ = c;
            for (int r = 0; r < g.size; r++, table += k.table_bytes)
                std::memcpy(table, k.table(entry(r, c)), k.table_bytes);
        }
    }
    return made;
}

bool is_consecutive(const uint16_t* indices, int count)
{
    const auto skips = [](int index, int next) { return next != index + 1; };
    return count > 0 &&
           std::adjacent_find(indices, indices + count, skips) == indices + count;
}

tiling choose_feeders(tile* tiles, int count, int columns, arena& memory)
{
    support read_later, fed;
    for (int i = count - 1; i >= 0; i--) {
        tile& t = tiles[i];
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
    int unfed_count = 0;
    for (int c = 0; c < columns; c++)
        if (!fed[c])
            unfed[unfed_count++] = c;
    return { tiles, unfed, count, unfed_count };
}

std::vector<matrix::row> rows_of(const uint8_t* entries, int rows, int columns)
{
    std::vector<matrix::row> listed;
    for (uint16_t r = 0; r < rows; r++)
        listed.push_back({ entries + r * columns, r });
    return listed;
}

} // namespace

matrix::matrix(const kernel& k, const std::vector<row>& rows, int columns, arena& memory)
    : d_kernel(&k)
{
    const int row_count = rows.size();
    std::array<support, max_rows> supports;
    for (int r = 0; r < row_count; r++)
        for (int c = 0; c < columns; c++)
            if (rows[r].entries[c] != 0)
                supports[r][c] = true;

    tile* tiles = memory.take<tile>(row_count);
    int count = 0;
    std::bitset<max_rows> placed;
    for (int first = 0; first < row_count; first++) {
        if (placed[first])
            continue;
        group g;
        for (int r = first; r < row_count && g.size < max_tile_outputs; r++) {
            if (!placed[r] && g.gains_from(supports[r])) {
                g.rows[g.size++] = rows[r];
                g.inputs |= supports[r];
                placed[r] = true;
            }
        }
        tiles[count++] = make_tile(k, g, columns, memory);
    }
    d_tiling = choose_feeders(tiles, count, columns, memory);
}

matrix::matrix(
    const kernel& k, const uint8_t* entries, int rows, int columns, arena& memory)
    : matrix(k, rows_of(entries, rows, columns), columns, memory)
{
}

size_t matrix::footprint(const kernel& k, int rows, int columns)
{
    const size_t per_row = sizeof(tile) + (1 + columns) * sizeof(uint16_t) +
                           columns * k.table_bytes + 4 * arena::granule;
    return rows * per_row + max_columns * sizeof(uint16_t) + arena::granule;
}

} // namespace gr::streamcode::gf
