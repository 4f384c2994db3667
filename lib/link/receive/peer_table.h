#pragma once

#include "common/notices.h"
#include "link/receive/reporter.h"

#include <deque>
#include <unordered_map>

namespace gr::streamcode::link {

//! All that a receiver keeps about one sender.
struct peer {
    session data;

    reporter reports{};
    std::vector<uint8_t> report{}; //!< made, and not yet handed over
    size_t longest_frame = 0;

    std::vector<uint8_t> parts{}; //!< of a repair frame, so far
    uint32_t parts_serial = 0;
};

/*!
 * The senders that a receiver follows side by side.
 *
 * A new one takes the place of the one that has had no new symbol for longest. Where that
 * stood is remembered, so it may go on from there, and delivers nothing twice.
 */
class peer_table
{
public:
    static constexpr size_t max_remembered = 1 << 16;

    peer_table(const receiver_options& options, tally& counts, notices& log);

    //! An open one, or null.
    peer* find(uint32_t id) const
    {
        for (auto p = d_open.rbegin(); p != d_open.rend(); ++p)
            if ((*p)->data.id() == id)
                return p->get();
        return nullptr;
    }

    /*!
     * A peer for a frame that tells of the symbols below \p end, if it can have one. A
     * session that was never heard begins at \p start, and not at all without one.
     */
    std::unique_ptr<peer>
    make(uint32_t id, uint64_t end, std::optional<milestone> start, double now) const;

    //! Opens a peer that was made, once it has taken its first frame.
    void open(std::unique_ptr<peer> p, const arrival& a);

    //! Call it when a peer has had new symbols.
    void note_news(const peer& p);

    auto begin() const { return d_open.begin(); }
    auto end() const { return d_open.end(); }

private:
    void close_stalest(const arrival& a);

    const receiver_options& d_options;
    tally& d_counts;
    notices& d_notices;
    std::vector<std::unique_ptr<peer>> d_open; //!< the stalest first
    std::unordered_map<uint32_t, milestone> d_closed;
    std::deque<uint32_t> d_closing_order;
};

} // namespace gr::streamcode::link
