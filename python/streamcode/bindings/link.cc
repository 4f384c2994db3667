#include "bindings.h"

#include "blocks/counters.h"

#include <pybind11/functional.h>

namespace gr::streamcode::link {
namespace {

py::bytes copy_of(const uint8_t* data, size_t bytes)
{
    return { reinterpret_cast<const char*>(data), bytes };
}

//! Sets a field from the entry of that name.
template <class Field>
void take(const py::dict& given, const char* name, Field& field)
{
    field = given[name].cast<Field>();
}

template <class Options>
Options shared_options(const py::dict& given)
{
    Options o;
    take(given, "link_id", o.link_id);
    if (!given["key"].is_none())
        o.key = py::list(given["key"]).cast<secret_key>();
    return o;
}

//! The frames that a call of the sender gives to its sink.
template <class Call>
py::list frames_of(Call call)
{
    py::list frames;
    call([&](const uint8_t* frame, size_t bytes) {
        frames.append(copy_of(frame, bytes));
    });
    return frames;
}

//! The packets that a call of the receiver delivers, and its notices.
template <class Call>
auto events_of(Call call)
{
    struct collector : receiver::listener {
        std::vector<std::tuple<py::bytes, uint64_t, uint32_t, bool>> packets;
        std::vector<std::string> notices;

        void on_packet(const packet& p) override
        {
            packets.emplace_back(
                copy_of(p.payload, p.bytes), p.number, p.session, p.recovered);
        }
        void on_notice(const std::string& text) override { notices.push_back(text); }
    } out;
    call(out);
    return std::pair(std::move(out.packets), std::move(out.notices));
}

void bind_sender(py::module_& m)
{
    py::class_<sender_options>(m, "SenderOptions")
        .def(py::init([](const py::dict& given) {
            auto o = shared_options<sender_options>(given);
            take(given, "deadline_ms", o.deadline_ms);
            take(given, "overhead", o.overhead);
            take(given, "mtu", o.mtu);
            take(given, "max_overhead", o.max_overhead);
            take(given, "bit_rate", o.bit_rate);
            take(given, "frame_cost", o.frame_cost);
            take(given, "pad", o.pad);
            take(given, "pack", o.pack);
            take(given, "session", o.session);
            take(given, "first_number", o.first_number);
            o.schedule = given["schedule"].cast<std::shared_ptr<schedule>>();
            o.check();
            return o;
        }));
    py::class_<sender>(m, "Sender")
        .def(py::init<const sender_options&>())
        .def("on_notice", &sender::on_notice)
        .def("change", [](sender& s, const sender_options& to) { s.change(to); })
        .def("next_ms", &sender::next_ms)
        .def("session", &sender::session)
        .def("stats", stats_of<sender>)
        .def("send",
             [](sender& s, std::string_view datagram, double now_ms, bool urgent) {
                 return frames_of([&](const frame_sink& out) {
                     s.send(data_of(datagram), datagram.size(), now_ms, out, urgent);
                 });
             })
        .def("feedback",
             [](sender& s, std::string_view report, double now_ms) {
                 return frames_of([&](const frame_sink& out) {
                     s.feedback(data_of(report), report.size(), now_ms, out);
                 });
             })
        .def("poll",
             [](sender& s, double now_ms) {
                 return frames_of([&](const frame_sink& out) { s.poll(now_ms, out); });
             })
        .def("flush", [](sender& s, double now_ms) {
            return frames_of([&](const frame_sink& out) { s.flush(now_ms, out); });
        });
}

void bind_receiver(py::module_& m)
{
    using listener = receiver::listener;
    py::class_<receiver_options>(m, "ReceiverOptions")
        .def(py::init([](const py::dict& given) {
            auto o = shared_options<receiver_options>(given);
            take(given, "ordered", o.ordered);
            take(given, "report", o.report);
            return o;
        }));
    py::class_<receiver>(m, "Receiver")
        .def(py::init<const receiver_options&>())
        .def("next_ms", &receiver::next_ms)
        .def("stats", stats_of<receiver>)
        .def("receive",
             [](receiver& r, std::string_view frame, double now_ms) {
                 return events_of([&](listener& out) {
                     r.receive(data_of(frame), frame.size(), now_ms, out);
                 });
             })
        .def("poll",
             [](receiver& r, double now_ms) {
                 return events_of([&](listener& out) { r.poll(now_ms, out); });
             })
        .def("flush",
             [](receiver& r) { return events_of([&](listener& out) { r.flush(out); }); })
        .def("reports", [](receiver& r, double now_ms) {
            py::list reports;
            r.reports(now_ms, [&](uint32_t, const uint8_t* report, size_t bytes) {
                reports.append(copy_of(report, bytes));
            });
            return reports;
        });
}

} // namespace

void bind_link(py::module_& parent)
{
    py::module_ m = parent.def_submodule("link");
    m.def("load_key", [](const std::string& path) {
        const secret_key key = load_key(path);
        return copy_of(key.data(), key.size());
    });
    bind_sender(m);
    bind_receiver(m);
    bind_link_blocks(m);
}

} // namespace gr::streamcode::link
