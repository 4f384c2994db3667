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

    /*!
     * \param length_tag the key of the tag that gives a PDU's length
     * \param max_backlog_bytes drop the oldest PDUs while more than this waits, but never
     *        the newest, or one that is partly written; 0 for no limit
     */
    static sptr make(const std::string& length_tag = "packet_len",
                     size_t max_backlog_bytes = 0);

    //! Messages that were empty, no PDUs of bytes, or pushed out of a full backlog.
    virtual uint64_t dropped() const = 0;
};

} // namespace gr::streamcode
