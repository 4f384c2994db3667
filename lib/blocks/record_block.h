#pragma once

#include "blocks/exception_guard.h"
#include <gnuradio/block.h>

namespace gr::streamcode {

/*!
 * Turns a byte stream of fixed-size records into another, however the scheduler cuts it.
 *
 * A record that lies whole in GNU Radio's buffer is used in place. Any other passes
 * through a buffer of this block, so records may be larger than GNU Radio's buffers.
 */
class record_block : virtual public gr::block
{
public:
    bool start() override;

    void forecast(int noutput_items, gr_vector_int& required) override;

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    record_block(size_t in_bytes, size_t out_bytes);

    /*!
     * Returns whether it wrote a record to \p out. \p tags are the input record's on the
     * way in and the output record's on the way out, with offsets from its first byte.
     */
    virtual bool convert(const uint8_t* in, uint8_t* out, std::vector<tag_t>& tags) = 0;

    /*!
     * Called when the input has ended, \p leftover bytes into a record. If it returns
     * true, the record is completed with zeros and converted, and it is asked again.
     */
    virtual bool wants_padding(size_t /*leftover*/) { return false; }

    //! A restart has emptied GNU Radio's buffers. The next byte begins a record.
    virtual void on_restart() = 0;

    //! Adds a tag with the value true to the first byte of a record.
    static void mark(std::vector<tag_t>& tags, const pmt::pmt_t& key);

private:
    int convert_all(const uint8_t* in, size_t available, uint8_t* out, size_t room);
    bool input_has_ended();

    const size_t d_in_bytes, d_out_bytes;
    std::vector<uint8_t> d_partial; //!< the start of an input record
    std::vector<uint8_t> d_staged;  //!< an output record, whose last d_unsent bytes wait
    size_t d_unsent = 0;
    std::vector<tag_t> d_incoming, d_record_tags;
    bool d_has_read = false;
    exception_guard d_guard;
};

} // namespace gr::streamcode
