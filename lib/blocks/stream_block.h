#pragma once

#include "blocks/base_block.h"
#include "blocks/stats_port.h"

#include <optional>

namespace gr::streamcode {

/*!
 * A block from bytes to records of one size, which sees the end of its input.
 *
 * It writes whole records only, so that a restart, which empties the buffers, tears none.
 */
class stream_block : public base_block
{
public:
    bool check_topology(int inputs, int outputs) override;
    bool start() override;
    void forecast(int noutput_items, gr_vector_int& required) override;

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    explicit stream_block(size_t out_bytes);

    /*!
     * Consumes what it reads, and returns the bytes that it wrote. \p space is for whole
     * records. The block ends when this writes nothing although the input has \p ended.
     */
    virtual size_t process(
        const uint8_t* in, size_t available, uint8_t* out, size_t space, bool ended) = 0;

    //! Whether process() has something to write without more input.
    virtual bool holds_output() const { return false; }

    //! A restart has emptied GNU Radio's buffers.
    virtual void on_restart() = 0;

    std::optional<stats_port> d_stats_port;

private:
    bool input_has_ended();

    bool d_has_read = false;
};

} // namespace gr::streamcode
