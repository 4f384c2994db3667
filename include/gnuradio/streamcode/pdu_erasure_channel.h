#pragma once

#include <gnuradio/block.h>
#include <gnuradio/streamcode/channel_stats.h>
#include <gnuradio/streamcode/erasure_model.h>

namespace gr::streamcode {

//! Drops the PDUs that a model erases, and passes the others from "in" to "out"
//! untouched.
class pdu_erasure_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pdu_erasure_channel>;

    static sptr make(const channels::erasure_model& model, uint64_t seed = 0);

    virtual channel_stats stats() const = 0;

    //! The new model starts at the next PDU, and goes on drawing from the same generator.
    virtual void set_model(const channels::erasure_model& model) = 0;
};

} // namespace gr::streamcode
