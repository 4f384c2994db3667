// How time, memory and the slowest call grow with the size of the code.

#include "channels/erasure_process.h"
#include "measure.h"
#include <gnuradio/streamcode/encoder.h>

#include <numeric>

namespace gr::streamcode::bench {

json measure_growth(const code& c, size_t bytes)
{
    const std::vector<uint8_t> sent = noise(bytes + checker::shifts);
    std::vector<uint8_t> frame(c.frame_size(bytes));
    std::vector<double> calls;
    calls.reserve(10000);
    json result;

    const size_t at_start = heap_bytes();
    encoder timed(c);
    race alone;
    alone.enter("encoder",
                [&](size_t) { timed.encode(sent.data(), bytes, frame.data()); });
    result["encode_ns"] = alone.run(500, 51)["encoder"];
    result["encoder_bytes"] = heap_bytes() - at_start;

    // A new decoder has no recipes, and the adversary keeps showing it new patterns.
    encoder e(c);
    channels::erasure_process channel(
        channels::sliding_window{ c.a(), c.b(), c.tau() + 1 }, 0);
    checker out;
    out.sent = sent.data();
    const size_t before_decoder = heap_bytes();
    decoder d(c);
    for (size_t slot = 0; calls.size() < calls.capacity(); slot++) {
        const size_t size = e.encode(&sent[slot % checker::shifts], bytes, frame.data());
        if (channel.next())
            continue;
        const double start = thread_ns();
        d.decode(frame.data(), size, out);
        calls.push_back(thread_ns() - start);
    }
    require(out.wrong == 0 && d.stats().lost == 0 && d.stats().recovered > 0,
            "the promise holds");
    e = encoder(c); // its rings go back to the heap
    result["decoder_bytes"] = heap_bytes() - before_decoder;
    std::sort(calls.begin(), calls.end());
    result["decode_ns"] =
        std::accumulate(calls.begin(), calls.end(), 0.0) / out.delivered;
    result["decode_999_ns"] = calls[calls.size() * 999 / 1000];
    result["decode_worst_ns"] = calls.back();
    return result;
}

} // namespace gr::streamcode::bench
