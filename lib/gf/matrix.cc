#include "gf/matrix.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <cstring>
#include <numeric>
#include <tuple>

namespace gr::streamcode::gf {
namespace {

using support = std::bitset<matrix::max_columns>;

support support_of(const uint8_t* entries, int columns)
{
    support found;
    for (int first = 0; first < columns; first += 64) {
        uint64_t word = 0;
        for (int c = std::min(first + 64, columns) - 1; c >= first; c--)
            word = 2 * word + (entries[c] != 0);
        found |= support(word) << first;
    }
    return found;
}

//! The work of a tile in products. Fetching an input costs about as much as two.
size_t cost(int outputs, const support& inputs) { return inputs.count() * (outputs + 2); }

//! Rows that share a pass over the inputs.
struct group {
    std::array<matrix::row, max_tile_outputs> rows{};
    int size = 0;
    support inputs;

    bool gains_from(const support& row) const
    {
        return size == 0 || row == inputs ||
               cost(size + 1, inputs | row) <= cost(size, inputs) + cost(1, row);
    }

    bool has_only_ones(int column) const
    {
        int r = 0;
        while (r < size && rows[r].entries[column] == 1)
            r++;
        return r == size;
    }
};

//! A constant size makes each copy one or two moves.
template <size_t TableBytes>
void write_tables(
    const kernel& k, const group& g, const uint16_t* columns, int count, uint8_t* to)
{
    const uint8_t* const tables = k.table(0);
    const size_t step = g.size * TableBytes;
    for (int r = 0; r < g.size; r++, to += TableBytes) {
        const uint8_t* const entries = g.rows[r].entries;
        for (int i = 0; i < count; i++)
            std::memcpy(
                to + i * step, tables + entries[columns[i]] * TableBytes, TableBytes);
    }
}

tile make_tile(const kernel& k,
               const group& g,
               const std::vector<uint16_t>& columns,
               arena& memory)
{
    uint16_t* rows = memory.take<uint16_t>(g.size);
    for (int r = 0; r < g.size; r++)
        rows[r] = g.rows[r].index;

    uint16_t* order = memory.take<uint16_t>(g.inputs.count());
    uint16_t others[matrix::max_columns];
    int ones = 0, products = 0;
    for (size_t c = 0; c < columns.size(); c++) {
        if (g.has_only_ones(c))
            order[ones++] = columns[c];
        else if (g.inputs[c])
            others[products++] = c;
    }
    for (int i = 0; i < products; i++)
        order[ones + i] = columns[others[i]];

    uint8_t* tables = memory.take<uint8_t>(products * g.size * k.table_bytes);
    const auto write = k.table_bytes == 1   ? write_tables<1>
                       : k.table_bytes == 8 ? write_tables<8>
                                            : write_tables<32>;
    write(k, g, others, products, tables);
    return { g.size, ones, products, rows, order, tables, false };
}

//! Returns the tiles and their number.
std::pair<tile*, int> cut(const kernel& k,
                          const std::vector<matrix::row>& rows,
                          const std::vector<uint16_t>& columns,
                          arena& memory)
{
    const int row_count = rows.size();
    support* supports = memory.take<support>(row_count);
    for (int r = 0; r < row_count; r++)
        supports[r] = support_of(rows[r].entries, columns.size());

    tile* tiles = memory.take<tile>(row_count);
    int count = 0;
    std::bitset<matrix::max_rows> placed;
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
    return { tiles, count };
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

} // namespace

matrix::matrix(const kernel& k,
               const std::vector<row>& rows,
               const std::vector<uint16_t>& columns,
               arena& memory)
    : d_kernel(&k)
{
    std::tie(d_tiling.tiles, d_tiling.tile_count) = cut(k, rows, columns, memory);
}

matrix::matrix(
    const kernel& k, const uint8_t* entries, int rows, int columns, arena& memory)
    : d_kernel(&k)
{
    std::vector<row> listed;
    for (uint16_t r = 0; r < rows; r++)
        listed.push_back({ entries + r * columns, r });
    std::vector<uint16_t> in_order(columns);
    std::iota(in_order.begin(), in_order.end(), 0);
    const auto [tiles, count] = cut(k, listed, in_order, memory);
    d_tiling = choose_feeders(tiles, count, columns, memory);
}

size_t matrix::footprint(const kernel& k, int rows, int columns)
{
    const size_t per_row = sizeof(support) + sizeof(tile) +
                           (1 + columns) * sizeof(uint16_t) + columns * k.table_bytes +
                           4 * arena::granule;
    return rows * per_row + max_columns * sizeof(uint16_t) + arena::granule;
}

} // namespace gr::streamcode::gf
