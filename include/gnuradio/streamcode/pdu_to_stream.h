#pragma once

#include <gnuradio/block.h>

namespace gr::streamcode {

/*!
 * Writes the PDUs on "in" as a tagged byte stream, for a modulator.
 *
 * Unlike the stock PDU to Tagged Stream, it keeps its whole backlog when downstream is
 * slow or the input ends, and takes PDUs of any size. Metadata becomes tags.
 */
class pdu_to_stream : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pdu_to_stream>;

    static sptr make(const std::string& length_tag = "packet_len");

    //! Messages that were empty, or no PDUs of bytes.
    virtual uint64_t dropped() const = 0;
};

} // namespace gr::streamcode
