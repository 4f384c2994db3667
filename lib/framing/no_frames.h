#pragma once

#include "common/notices.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace gr::streamcode::framing {

/*!
 * Says once that a deframer has found no frame for a long time, and what to check.
 *
 * Now and then it searches a sample of the bits with each byte reversed. If that has a
 * frame, it names this cause instead. A Bit is hard or soft.
 */
template <class Bit>
class no_frames_watch
{
public:
    //! Whether a new search finds a frame in these bits.
    using search = std::function<bool(const std::vector<Bit>&)>;

    /*!
     * \param sample_bits enough to hold a frame that \p finds_frame can find
     * \param settings those that both ends must share, such as "the packet size"
     */
    no_frames_watch(size_t sample_bits, search finds_frame, std::string settings)
        : d_sample_bits(sample_bits),
          d_patience(std::max<uint64_t>(1 << 16, 8 * sample_bits)),
          d_finds_frame(std::move(finds_frame)),
          d_settings(std::move(settings))
    {
        note_frame();
    }

    //! Call it after note_bits() of the bits that held a frame.
    void note_frame()
    {
        d_bits_to_wait = d_patience - d_sample_bits;
        d_sample.clear();
    }

    void note_bits(const Bit* bits, size_t count, notices& log)
    {
        if (d_sample.size() == d_sample_bits)
            examine_sample(log);
        const size_t skipped = std::min<uint64_t>(count, d_bits_to_wait);
        const size_t kept = std::min(count - skipped, d_sample_bits - d_sample.size());
        d_bits_to_wait -= skipped;
        d_sample.insert(d_sample.end(), bits + skipped, bits + skipped + kept);
    }

private:
    void examine_sample(notices& log)
    {
        if (is_reversed())
            log.once("Frames come with the bits of each byte in reversed order. The "
                     "modulator must send the highest bit of a byte first.");
        else
            log.once("No frame has been found for a long time. If a sender is on, check "
                     "the carrier frequency, the bit rate and the sample rate, the "
                     "signal's strength, and that both ends agree on " +
                     d_settings + ".");
        d_bits_to_wait = std::max<uint64_t>(d_patience, 128 * d_sample_bits);
        d_sample.clear();
    }

    bool is_reversed() const
    {
        for (size_t first = 0; first < 8; first++) {
            std::vector<Bit> bits(d_sample.begin() + first, d_sample.end());
            for (size_t at = 0; at + 8 <= bits.size(); at += 8)
                std::reverse(bits.begin() + at, bits.begin() + at + 8);
            if (d_finds_frame(bits))
                return true;
        }
        return false;
    }

    const size_t d_sample_bits;
    const uint64_t d_patience; //!< in bits
    const search d_finds_frame;
    const std::string d_settings;
    uint64_t d_bits_to_wait;
    std::vector<Bit> d_sample;
};

} // namespace gr::streamcode::framing
