#include "soft/soft_receiver.h"

#include "soft/vectorized.h"
#include "wire/big_endian.h"

#include <algorithm>
#include <cmath>

namespace gr::streamcode::soft {
namespace {

//! A header that is looked for in one place only need not fit as well as one that is
//! found.
constexpr float least_known_fit = 0.4f;

} // namespace

soft_receiver::soft_receiver(const code& c,
                             const soft_format& format,
                             soft_finder& finder,
                             sink out)
    : d_format(format),
      d_finder(finder),
      d_out(std::move(out)),
      d_erasures(c, format.block_bytes()),
      d_corrector(c, format.block_bytes()),
      d_playout(*this, c.tau(), true),
      d_block(format.block_bytes())
{
}

void soft_receiver::take(const framing::slot_keeper::slot& slot)
{
    d_slot = &slot;
    if (slot.marks.begins)
        d_given.clear();
    d_playout.step(slot.marks, slot.frame.has_value());
}

void soft_receiver::begin(int64_t age)
{
    d_erasures.begin(age);
    d_corrector.reset();
    for (int64_t slot = std::max<int64_t>(0, age - soft_finder::slots_kept); slot < age;
         slot++)
        d_corrector.advance_to(slot);
    d_last_frame.reset();
    d_last_slot = -1;
}

void soft_receiver::store(int64_t slot)
{
    d_corrector.advance_to(slot);
    const std::optional<framing::sighting>& frame = d_slot->frame;
    if (frame && frame->is_certain) {
        d_erasures.store(slot, d_finder.frame());
        corrector::slot_state& s = *d_corrector.find(slot);
        std::copy_n(d_finder.frame(), s.bytes.size(), s.bytes.begin());
        s.certain_bytes = s.bytes.size();
        s.is_heard = true;
    } else if (frame) {
        keep_soft_bits(slot, frame->end, frame->is_inverted, true);
    } else if (d_slot->end && d_last_frame) {
        const float fit =
            d_finder.fit(*d_slot->end, d_last_frame->where.after(slot - d_last_slot));
        const bool is_heard = std::abs(fit) >= least_known_fit;
        keep_soft_bits(
            slot, *d_slot->end, is_heard ? fit < 0 : d_last_frame->is_inverted, is_heard);
    }
    if (frame) {
        look_back(slot, *frame);
        d_last_frame = frame;
        d_last_slot = slot;
    }
    if (d_slot->marks.closing > 0) {
        std::fill(d_block.begin(), d_block.end(), 0);
        for (uint32_t back = 0; back < d_slot->marks.closing; back++)
            d_corrector.settle(slot - back, d_block.data());
    }
}

//! The slots just before a frame lie in step with it, unless the bits slipped since.
void soft_receiver::look_back(int64_t slot, const framing::sighting& frame)
{
    const int64_t most =
        std::min<int64_t>(slot - d_last_slot - 1, soft_finder::slots_kept);
    for (int64_t back = 1; back <= most; back++) {
        const corrector::slot_state* s = d_corrector.find(slot - back);
        if (!s || s->is_heard || s->certain_bytes > 0)
            continue;
        const uint64_t end = frame.end - back * 8 * d_format.air_bytes();
        if (const float fit = d_finder.fit(end, frame.where.before(back));
            std::abs(fit) >= least_known_fit) {
            keep_soft_bits(slot - back, end, fit < 0, true);
            d_corrector.note_change();
        }
    }
}

void soft_receiver::keep_soft_bits(int64_t slot,
                                   uint64_t end,
                                   bool is_inverted,
                                   bool is_heard)
{
    if (!can_correct())
        return;
    corrector::slot_state& s = *d_corrector.find(slot);
    const float* bits = d_finder.read(end, is_inverted, s.bytes.data());
    s.sizes.resize(8 * s.bytes.size() + 2);
    std::transform(bits, bits + s.sizes.size(), s.sizes.begin(), [](float bit) {
        return std::abs(bit);
    });
    s.has_soft_bits = true;
    s.is_heard = is_heard;
}

outcome soft_receiver::give(int64_t slot, bool is_due)
{
    outcome result = outcome::lost;
    if (d_last_frame) {
        const uint32_t counter =
            (d_last_frame->where.counter + slot - d_last_slot) % place::lap;
        const auto check = [&] { return d_format.is_sealed(counter, d_block.data()); };
        result = d_erasures.take(slot, d_block.data());
        if (result == outcome::lost || !check())
            result =
                d_playout.is_own(slot) && d_corrector.correct(slot, d_block.data(), check)
                    ? outcome::corrected
                    : outcome::lost;
        if (result != outcome::lost)
            d_corrector.settle(slot, d_block.data());
        if (result != outcome::lost &&
            !d_given.add(counter, get<4>(&d_block[d_format.packet_bytes()])))
            result = outcome::lost;
    }
    if (result != outcome::lost || is_due)
        d_out(result == outcome::lost ? nullptr : d_block.data());
    return result;
}

} // namespace gr::streamcode::soft
