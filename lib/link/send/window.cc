#include "link/send/window.h"

#include <algorithm>

namespace gr::streamcode::link {

//! The work of a sum grows with its terms, so a window that holds more than this is
//! divided into stripes, and each sum takes one stripe.
constexpr double stripe_symbols = 256, stripe_bytes = 128'000;

//! Stripes merge again only well below that, since each change weakens one window's sums.
constexpr double merging_load = 0.4;

//! With so many stripes, each gets two frames in a row, and is fetched from memory once.
constexpr size_t stripes_past_cache = 16;

//! A window with no more frames than this is sparse.
constexpr size_t sparse_frames = 2;

//! Sums that take the place of padding are narrow, so that little padding is left over.
constexpr size_t rows_in_padded_frame = 4;

size_t window::send_data(outgoing& datagram, size_t bytes, bool guaranteed, const call& c)
{
    d_sizer.note(bytes, widest_piece(), { d_frames, entries.size(), d_bytes, widest() });
    const size_t length = d_out.send_data(datagram, bytes, d_sizer.piece_bytes(), c);

    // Urgent datagrams may have gone ahead of this one. They are not waited for longer.
    const double due = datagram.sent_at + d_out.horizon_ms();
    finish_by(due);

    const uint16_t symbols = d_out.head() - entries.end(),
                   needs = guaranteed * (d_frames < sparse_frames ? symbols : 1);
    while (entries.end() < d_out.head())
        entries.push_back({ c.now, due, -never, needs });
    entries.back().frame_symbols = symbols;
    entries.back().frame_bytes = length;
    d_bytes += length;
    d_frames++;
    d_squares += symbols * symbols;
    find_widest(entries.end() - symbols);
    find_needy();
    return length;
}

void window::finish_by(double due)
{
    for (uint64_t end = entries.end();
         end > entries.first() && entries[end - 1].due > due;)
        entries[--end].due = due;
}

void window::close_before(uint64_t end)
{
    for (; entries.first() < end; entries.pop_front()) {
        const entry& e = entries.front();
        d_bytes -= e.frame_bytes;
        d_frames -= e.frame_symbols > 0;
        d_squares -= e.frame_symbols * e.frame_symbols;
    }
    d_out.forget_before(end);
    if (d_widest < end)
        find_widest(d_widest = end);
    d_needy = std::max(d_needy, end);
    find_needy();
}

bool window::share_a_frame(uint64_t older, uint64_t newer) const
{
    while (older < newer && entries[older].frame_symbols == 0)
        older++;
    return older == newer;
}

size_t window::usual_rows() const
{
    // The symbols of the data frame in which a symbol, picked at random, travels.
    const size_t rows = (d_squares + entries.size() / 2) / entries.size();
    const size_t most = d_out.settings().mtu - nominal_repair_header_bytes;
    return std::max<size_t>(1, rows * widest() <= most ? rows : most / widest());
}

bool window::make_way(const call& c)
{
    fill_padding(c);
    return d_out.await_air(d_out.settings().mtu, c);
}

size_t window::send_proactive(size_t rows, const call& c)
{
    fill_padding(c);
    select_next_stripe(entries.first());
    return send_sums(std::min(d_terms.size(), d_out.outlet().pad ? max_terms : rows), c);
}

size_t window::send_needed(const call& c)
{
    fill_padding(c);
    d_out.close(c);
    while (entries.size() > d_stripes * (max_terms - 1))
        d_stripes *= 2;
    select_stripe(stripe_of(d_needy, d_stripes), entries.first());
    return send_sums(entries[d_needy].needs, c);
}

void window::select(const std::vector<run>& runs)
{
    d_recipe.runs = runs;
    d_recipe.stripes = 1;
    d_recipe.stripe = 0;
    list_terms();
}

size_t window::send_sums(size_t rows, const call& c)
{
    rows = std::min(rows, rows_that_fit());

    // A sum that is packed with data is erased with it, so it does not count as its
    // repair.
    if (d_out.outlet().spare_bytes() == 0) {
        for (auto term = d_terms.rbegin(); term != d_terms.rend() && *term >= d_needy;
             ++term)
            entries[*term].needs -= std::min<size_t>(entries[*term].needs, rows);
        find_needy();
    }
    const size_t price = d_out.send_repair(d_recipe, d_terms, rows, c);
    d_recipe.seed = (d_recipe.seed + rows) % recipe::seeds;
    return price;
}

//! A symbol is a piece of a block and one byte more. It should fit a repair frame.
size_t window::widest_piece() const
{
    size_t width = d_out.repair_capacity(d_out.settings().mtu, usual_recipe_bytes);
    if (d_out.outlet().pad && d_out.outlet().pack)
        width /= rows_in_padded_frame;
    return std::max<size_t>(width, symbol_sizer::least_piece_bytes + 1) - 1;
}

void window::send_in_padding(const call& c)
{
    // These sums arrive with the whole frame, which is too late for the oldest symbols.
    const double arrival = d_out.outlet().arrival(0, c.now);
    const uint64_t first =
        entries.partition_point([&](const entry& e) { return e.due < arrival; });
    if (first < entries.end() && d_out.settings().overhead != 0) {
        select_next_stripe(first);
        if (const size_t rows = rows_within(d_out.outlet().spare_bytes(), 0))
            send_sums(std::min(rows, d_terms.size()), c);
    }
    d_out.close(c);
}

void window::select_next_stripe(uint64_t first)
{
    const double load = std::max(entries.size() / stripe_symbols, d_bytes / stripe_bytes);
    while (load > d_stripes && 2 * d_stripes <= entries.size())
        d_stripes *= 2;
    while (d_stripes > 1 && load < merging_load * d_stripes)
        d_stripes /= 2;
    do
        select_stripe(d_turn++ >> (d_stripes >= stripes_past_cache) & (d_stripes - 1),
                      first);
    while (d_terms.empty());
}

void window::select_stripe(size_t stripe, uint64_t first)
{
    d_recipe.runs = { { first, entries.end() } };
    d_recipe.stripes = d_stripes;
    d_recipe.stripe = stripe;
    list_terms();
}

void window::list_terms()
{
    d_recipe.symbols(d_terms);
    d_width = d_terms.size() == entries.size() ? widest() : d_out.width_of(d_terms);
}

//! The sums of the selection that a frame of this length holds.
size_t window::rows_within(size_t length, size_t least) const
{
    const size_t recipe_bytes = usual_recipe_bytes + 4 * (d_recipe.runs.size() - 1);
    return std::clamp(d_out.repair_capacity(length, recipe_bytes) / d_width,
                      least,
                      repair_body::max_rows);
}

void window::find_widest(uint64_t from)
{
    for (uint64_t index = from; index < entries.end(); index++)
        if (d_out.symbol_bytes(index) >= d_out.symbol_bytes(d_widest))
            d_widest = index;
}

void window::find_needy()
{
    while (d_needy < entries.end() && entries[d_needy].needs == 0)
        d_needy++;
}

} // namespace gr::streamcode::link
