#pragma once

#include "blocks/stream_block.h"

namespace gr::streamcode {

//! A block that may write any number of bytes at any time. What does not fit waits.
class output_block : public stream_block
{
public:
    bool start() override;

    //! Where to make the next bytes. They count only once they are committed.
    uint8_t* room(size_t bytes)
    {
        d_is_direct = d_waiting_end == 0 && d_written + bytes <= d_space;
        return d_is_direct ? d_out + d_written : waiting_room(bytes);
    }

    //! The offsets of the tags count from the first of these bytes.
    void commit(size_t bytes, const std::vector<tag_t>& tags)
    {
        if (!tags.empty())
            add_tags(tags);
        (d_is_direct ? d_written : d_waiting_end) += bytes;
    }

    //! Zeros with the tag "erased", after these tags.
    void write_erased(size_t bytes, std::vector<tag_t> tags = {});

protected:
    using stream_block::stream_block;

    //! Returns how many items it has read. It should stop when the output is_full().
    virtual size_t read(const uint8_t* in, size_t available) = 0;

    //! Called once, when the input has ended and all of it is read.
    virtual void on_end() {}

    bool is_full() const { return d_waiting_end > 0 || d_written == d_space; }
    bool holds_output() const override { return d_waiting_end > 0; }

private:
    size_t process(const uint8_t* in,
                   size_t available,
                   uint8_t* out,
                   size_t space,
                   bool ended) final;
    uint8_t* waiting_room(size_t bytes);
    void add_tags(const std::vector<tag_t>& tags);
    void write_waiting();

    uint8_t* d_out = nullptr;
    size_t d_space = 0, d_written = 0; //!< in d_out, and 0 outside of process()
    std::vector<uint8_t> d_waiting;
    size_t d_waiting_begin = 0, d_waiting_end = 0;
    bool d_is_direct = false, d_has_ended = false;
};

} // namespace gr::streamcode
