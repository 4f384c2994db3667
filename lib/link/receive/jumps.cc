// What a session does while a frame that jumps is set aside. See jump.h.

#include "link/receive/session.h"

namespace gr::streamcode::link {

//! Sums cannot wait for a second frame, so they may jump as far as the silence explains.
bool session::is_jump(const repair_body& frame, double now) const
{
    return is_ahead(frame, 0) &&
           (frame.rows == 0 || is_ahead(frame, d_times.unheard(now)));
}

template <class Frame>
outcome session::take_in_doubt(const Frame& frame, const arrival& a)
{
    constexpr bool is_data = std::is_same_v<Frame, data_frame>;
    const outcome taken =
        is_data ? &receiver_stats::data_frames : &receiver_stats::repair_frames;
    const milestone here{ frame.symbol, frame.number };
    const bool is_news =
        frame.number + is_data > d_order.begun() || frame.symbol + is_data > head();

    if (d_jump && d_jump->is_copy(frame))
        return is_data ? &receiver_stats::duplicate : taken;
    if (d_jump && d_jump->is_reached_by(here)) {
        confirm_jump(a);
    } else if (d_jump && d_jump->is_believed && is_news) {
        d_order.step_back(a);
        d_jump.reset();
    }

    if (is_jump(frame, a.now) && !(d_jump && d_jump->reaches(here))) {
        // A datagram must come out by its deadline. Nothing else is in a hurry.
        const double usual_ms = d_times.deadline_ms(), own_ms = frame.deadline_ms;
        const double wait_ms = usual_ms == 0 ? own_ms
                               : is_data     ? std::min(own_ms, usual_ms)
                                             : usual_ms;
        d_jump.emplace(frame, a, a.now + wait_ms);
        if constexpr (is_data)
            if (!d_ordered)
                d_order.deliver_early(frame, a);
        return taken;
    }

    const outcome counter = accept(frame, a.now, a);
    if (!d_jump || !is_news || is_rejection(counter))
        return counter;
    if (d_jump->is_reached_by({ head(), d_order.begun() }))
        confirm_jump(a);
    else if (a.now > d_jump->seen + d_times.deadline_ms())
        d_jump.reset(); // no frame overtakes others by so much, so it was a stray one
    else
        d_jump->expires = a.now + d_times.deadline_ms();
    return counter;
}

template outcome session::take_in_doubt(const data_frame&, const arrival&);
template outcome session::take_in_doubt(const repair_body&, const arrival&);

void session::confirm_jump(const arrival& a)
{
    const arrival own{ a.now, a.out, d_jump->context };
    std::visit([&](const auto& frame) { accept(frame, d_jump->seen, own); },
               d_jump->frame);
    d_jump.reset();
}

//! Nothing has spoken against it. It stays aside, in case the sender goes on behind it.
void session::believe_jump(const arrival& a)
{
    d_jump->is_believed = true;
    d_order.skip_to(d_jump->where().number, a);
    if (const auto* data = std::get_if<data_frame>(&d_jump->frame)) {
        d_order.deliver_early(*data, { a.now, a.out, d_jump->context });
        d_order.skip_to(data->number + 1, a);
    }
}

} // namespace gr::streamcode::link
