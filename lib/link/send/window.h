#pragma once

#include "link/send/symbol_sizer.h"
#include "link/send/transmitter.h"

namespace gr::streamcode::link {

/*!
 * The symbols whose deadline has not passed, and the sums that can be made of them.
 *
 * What sends repair returns its *price*: the bytes that the overhead counts for it.
 */
class window
{
public:
    struct entry {
        // Neither of these falls from one entry to the next.
        double sent; //!< when its data frame went
        double due;  //!< the latest time for its repair

        double answered = -never;
        uint16_t needs = 0; //!< sums that it must still be in

        // On the last symbol of a data frame.
        uint16_t frame_symbols = 0;
        uint32_t frame_bytes = 0;

        // On the last symbol of a datagram.
        float earned = 0; //!< bytes of proactive repair
        float flow = 0;   //!< the same for each millisecond until it is due

        void set_earned(double bytes)
        {
            earned = bytes;
            flow = due > sent ? bytes / (due - sent) : 0;
        }
    };

    explicit window(transmitter& t)
        : entries(t.head()), d_out(t), d_widest(t.head()), d_needy(t.head())
    {
    }

    ring<entry> entries; //!< by the numbers of the symbols

    /*!
     * Sends a data frame for so many bytes of a block, and takes in its symbols. If \p
     * guaranteed, each needs a sum; in a sparse window, enough to rebuild the frame.
     */
    size_t send_data(outgoing& datagram, size_t bytes, bool guaranteed, const call& c);

    void finish_by(double due);
    void close_before(uint64_t end);

    size_t bytes() const { return d_bytes; }
    size_t frames() const { return d_frames; }
    size_t widest() const { return entries.empty() ? 0 : d_out.symbol_bytes(d_widest); }
    size_t typical_frame_bytes() const { return d_sizer.typical_frame_bytes(); }

    bool share_a_frame(uint64_t older, uint64_t newer) const;

    //! The oldest symbol that needs a sum, or the end.
    uint64_t first_needy() const { return d_needy; }

    //! The sums that repair a usual data frame, or as many as fit in one repair frame.
    size_t usual_rows() const;

    // Estimates for a proactive repair frame with so many sums, which are its *rows*.
    size_t price_of(size_t rows) const { return d_out.price_of_repair(rows * widest()); }
    size_t length_of(size_t rows) const { return d_out.repair_length(rows * widest()); }

    //! Whether a repair frame may go now.
    bool make_way(const call& c);

    //! Sends sums of the whole window, or of its next stripe.
    size_t send_proactive(size_t rows, const call& c);

    //! Sends sums for the symbol first_needy().
    size_t send_needed(const call& c);

    //! Puts sums where an open frame would be padded. They are free.
    void fill_padding(const call& c)
    {
        if (d_out.outlet().pad && d_out.outlet().spare_bytes() > 0)
            send_in_padding(c);
    }

    //! Makes the coming sums of these symbols alone.
    void select(const std::vector<run>& runs);
    size_t selected_width() const { return d_width; }
    size_t rows_that_fit() const { return rows_within(d_out.settings().mtu, 1); }

    //! Sends a frame with up to \p rows sums of the selection.
    size_t send_sums(size_t rows, const call& c);

private:
    size_t widest_piece() const;
    void send_in_padding(const call& c);
    void select_next_stripe(uint64_t first);
    void select_stripe(size_t stripe, uint64_t first);
    void list_terms();
    size_t rows_within(size_t length, size_t least) const;
    void find_widest(uint64_t from);
    void find_needy();

    transmitter& d_out;
    symbol_sizer d_sizer;
    size_t d_bytes = 0, d_frames = 0;
    size_t d_squares = 0; //!< the sum, over the frames, of their symbols squared
    uint64_t d_widest;    //!< the newest symbol of the greatest width
    uint64_t d_needy;
    size_t d_stripes = 1, d_turn = 0;

    recipe d_recipe;
    std::vector<uint64_t> d_terms;
    size_t d_width = 0;
};

} // namespace gr::streamcode::link
