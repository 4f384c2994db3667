#pragma once

#include "blocks/output_block.h"
#include "blocks/tags.h"

namespace gr::streamcode {

/*!
 * Reads a byte stream of fixed-size records, however the scheduler cuts it.
 *
 * A record that lies whole in GNU Radio's buffer is used in place. Any other is gathered
 * first. After a restart, the next byte begins a record.
 */
class record_block : public output_block
{
public:
    bool start() override;

protected:
    record_block(size_t in_bytes, size_t out_bytes);

    //! \p tags are the record's, with offsets from its first byte. They may be changed.
    virtual void convert(const uint8_t* record, std::vector<tag_t>& tags) = 0;

    size_t read(const uint8_t* in, size_t available) override;

    //! Completes a partial record with zeros, and converts it.
    void pad_the_last();

private:
    void finish(const uint8_t* record);

    const size_t d_in_bytes;
    std::vector<uint8_t> d_partial; //!< the start of an input record
    std::vector<tag_t> d_incoming, d_record_tags;
};

} // namespace gr::streamcode
