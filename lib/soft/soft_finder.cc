#include "soft/soft_finder.h"

#include "soft/vectorized.h"
#include "wire/big_endian.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::streamcode::soft {
namespace {

using framing::packed;
using framing::sighting;

//! The soft bits of a sync word are looked at only if no more of its signs are wrong.
constexpr int most_wrong_signs = 7;

//! Both halves of a header must fit so well. In noise, each does about once in 10^5.
constexpr float least_fit = 0.7f;

//! To read an unexpected place, all flips of so many of its weakest bits are tried.
constexpr int weak_bits = 7;

//! A header confirms one of so many slots before it.
constexpr uint32_t slots_to_confirm = 4;

//! NaN is no bit at all. An infinity keeps its sign, but says nothing of its weight.
float tamed(float bit)
{
    const float size = std::abs(bit), largest = 1e35f; // so that sums stay finite
    return std::copysign(size <= largest    ? size
                         : size < INFINITY  ? largest
                         : size == INFINITY ? 1e-35f
                                            : 0,
                         bit);
}

} // namespace

//! 32 soft bits, with the roots of their sizes, so that a few large ones do not decide.
struct soft_finder::half_header {
    uint32_t signs = 0;
    float
        weights[32]; //!< from the lowest bit of signs on; a perfect fit sums to 1 or less
    float total = 0;

    half_header(const float* bits, bool is_inverted)
    {
        float power = 0;
        for (int i = 0; i < 32; i++) {
            signs = signs << 1 | ((bits[i] > 0) != is_inverted);
            power += std::abs(bits[i]);
        }
        const float scale = power > 0 ? 1 / std::sqrt(32 * power) : 0;
        for (int i = 0; i < 32; i++)
            weights[i] = scale * std::sqrt(std::abs(bits[31 - i]));
        total = std::accumulate(weights, weights + 32, 0.f);
    }

    //! The cosine of the angle between them and this word.
    float fit(uint32_t word) const
    {
        float sum = total;
        for (uint32_t wrong = word ^ signs; wrong; wrong &= wrong - 1)
            sum -= 2 * weights[__builtin_ctz(wrong)];
        return sum;
    }
};

soft_finder::soft_finder(const soft_format& frames)
    : d_format(frames),
      d_slot_bits(8 * frames.air_bytes()),
      d_kept_bits((slots_kept + 3) * d_slot_bits),
      d_soft(d_kept_bits),
      d_hard(d_kept_bits),
      d_air(frames.air_bytes()),
      d_frame(frames.frame_bytes())
{
    std::fill_n(d_soft.extend(d_kept_bits), d_kept_bits, 0);
    std::fill_n(d_hard.extend(d_kept_bits), d_kept_bits, 0);
}

//! Moves the position on. It may have stood behind the bits that are stored.
void soft_finder::store(uint64_t until)
{
    const size_t count = std::min<uint64_t>(d_left, until - std::min(until, stored()));
    vectorized(
        [count, from = d_bits, soft = d_soft.extend(count), hard = d_hard.extend(count)] {
            std::transform(from, from + count, soft, tamed);
            std::transform(from, from + count, hard, [](float bit) { return bit > 0; });
        });
    offer(d_bits + count, d_left - count);
}

std::optional<sighting>
soft_finder::find(uint64_t until, const std::optional<framing::expectation>& expected)
{
    store(until);
    const uint64_t last = std::min(until, stored());
    d_position = std::max(d_position, std::min(d_searched, last));
    while (d_position < last) {
        int wrong = 0;
        d_position += vectorized([&, count = last - d_position] {
            const uint8_t* bits = d_hard.at(start_of(d_position));
            uint32_t signs = 0;
            for (int i = 0; i < 4; i++, bits += 8)
                signs = signs << 8 | packed(bits);
            size_t moved = 0;
            int differing;
            do {
                signs = signs << 1 | bits[moved++];
                differing = __builtin_popcount(signs ^ soft_format::sync_word);
            } while (moved < count && std::abs(differing - 16) < 16 - most_wrong_signs);
            wrong = differing;
            return moved;
        });
        if (std::min(wrong, 32 - wrong) <= most_wrong_signs)
            if (const auto frame = examine(wrong > 16, expected))
                return frame;
    }
    return std::nullopt;
}

void soft_finder::slice(uint64_t end, bool is_inverted, size_t bytes)
{
    const uint8_t *bits = d_hard.at(start_of(end)), inversion = is_inverted ? 0xFF : 0;
    uint8_t* air = d_air.data();
    for (size_t i = 0; i < bytes; i++)
        air[i] = packed(bits + 8 * i) ^ inversion;
}

std::optional<sighting>
soft_finder::examine(bool is_inverted,
                     const std::optional<framing::expectation>& expected)
{
    slice(d_position, is_inverted, soft_format::header_bytes);
    if (const auto p = d_format.place_of(get<4>(&d_air[4]));
        p && get<4>(&d_air[0]) == soft_format::sync_word) {
        slice(d_position, is_inverted, d_air.size());
        if (d_format.passes(d_air.data())) {
            d_format.read(d_air.data(), d_frame.data());
            d_searched = d_position + d_slot_bits - 1;
            return sighting{ d_position, *p, is_inverted, true };
        }
    }

    const float* bits = d_soft.at(start_of(d_position));
    if (half_header(bits, is_inverted).fit(soft_format::sync_word) < least_fit)
        return std::nullopt;
    std::array<place, 2 + slots_to_confirm> likely;
    auto end = likely.begin();
    if (expected)
        *end++ = expected->after_fade, *end++ = expected->after_pause;
    if (d_candidate && d_position - d_candidate->end <= slots_kept * d_slot_bits)
        for (uint32_t slots = 1; slots <= slots_to_confirm; slots++)
            *end++ = d_candidate->where.after(slots);

    const half_header word(bits + 32, is_inverted);
    const auto fitting = std::find_if(likely.begin(), end, [&](const place& p) {
        return p.closing <= d_format.tau() && word.fit(d_format.word_of(p)) >= least_fit;
    });
    const std::optional<place> p = fitting != end ? *fitting : read_place(word);
    if (!p)
        return std::nullopt;
    d_candidate = { d_position, *p, is_inverted, false };
    const auto is_it = [&](const place& other) { return p->is_same_slot(other); };
    return std::any_of(likely.begin(), end, is_it) ? d_candidate : std::nullopt;
}

//! Chase's algorithm: the best sound word that flips of the weakest bits can make.
std::optional<place> soft_finder::read_place(const half_header& word) const
{
    std::array<int, 32> bits;
    std::iota(bits.begin(), bits.end(), 0);
    std::partial_sort(
        bits.begin(), bits.begin() + weak_bits, bits.end(), [&](int a, int b) {
            return std::pair(word.weights[a], a) < std::pair(word.weights[b], b);
        });
    std::optional<place> best;
    float best_fit = least_fit;
    uint32_t tried = word.signs;
    for (uint32_t step = 1; step <= 1 << weak_bits;
         tried ^= 1u << bits[__builtin_ctz(step++)])
        if (const auto p = d_format.place_of(tried); p && word.fit(tried) >= best_fit)
            best = p, best_fit = word.fit(tried);
    return best;
}

float soft_finder::fit(uint64_t end, const place& p) const
{
    const float* bits = d_soft.at(start_of(end));
    return (half_header(bits, false).fit(soft_format::sync_word) +
            half_header(bits + 32, false).fit(d_format.word_of(p))) /
           2;
}

const float* soft_finder::read(uint64_t end, bool is_inverted, uint8_t* frame)
{
    slice(end, is_inverted, d_air.size());
    d_format.read(d_air.data(), frame);
    return d_soft.at(start_of(end) + 8 * soft_format::header_bytes - 1);
}

} // namespace gr::streamcode::soft
