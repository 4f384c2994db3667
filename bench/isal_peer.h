#pragma once

#include "gf/aligned_bytes.h"
#include <gnuradio/streamcode/code.h>

namespace gr::streamcode::bench {

/*!
 * The headerless diagonal encoder on ISA-L's ec_encode_data, for one lane and packets
 * that divide into k symbols.
 *
 * It has every advantage that ours has outside the kernel: aligned rings, pointer lists
 * made once, no dispatcher, and a first parity symbol written straight into the frame.
 */
class isal_encoder
{
public:
    /*!
     * \param variant the suffix of the ISA-L function, such as "avx2" or "avx512_gfni"
     * \param groups calls for each diagonal: more than 1 leaves out Construction C's
     * zeros
     */
    isal_encoder(const std::string& library,
                 const std::string& variant,
                 const code& c,
                 size_t packet_bytes,
                 int groups = 1);

    void encode(const uint8_t* packet, uint8_t* frame);

private:
    void (*d_encode)(int, int, int, uint8_t*, uint8_t**, uint8_t**);
    const size_t d_k, d_b, d_groups, d_symbol;
    const size_t d_stride; //!< of parity: the AVX2 function is scalar below 32 bytes
    aligned_bytes d_tables, d_packets, d_parity;
    std::vector<uint8_t*> d_inputs, d_outputs;
    size_t d_packet_row = 0, d_parity_row = 0;
};

} // namespace gr::streamcode::bench
