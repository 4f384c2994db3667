// A long run under heavy loss, with packets of all sizes, that watches the heap.

#include "channels/erasure_process.h"
#include "measure.h"
#include <gnuradio/streamcode/encoder.h>

namespace gr::streamcode::bench {

json soak(const code& c, uint64_t packets)
{
    constexpr size_t largest = 200, marks = 10;
    const std::vector<uint8_t> sent = noise(largest + checker::shifts);
    std::vector<uint8_t> frame(c.frame_size(largest));
    std::vector<size_t> heap(marks);
    channels::erasure_process channel(channels::gilbert_elliott(0.05, 0.25, 0.15), 0);
    random_source sizes(1);
    checker out;
    out.sent = sent.data();
    encoder e(c);
    decoder d(c);

    uint64_t slot = 0;
    for (size_t mark = 0; mark < marks; mark++) {
        for (; slot < packets * (mark + 1) / marks; slot++) {
            const size_t bytes = sizes.next() % (largest + 1);
            const size_t size =
                e.encode(&sent[slot % checker::shifts], bytes, frame.data());
            if (!channel.next() || slot + 1 == packets)
                d.decode(frame.data(), size, out);
        }
        heap[mark] = heap_bytes();
    }
    d.flush(out);
    const decoder_stats& s = d.stats();
    require(out.delivered + s.lost == packets, "every packet is delivered or lost");
    return { { "heap_bytes", heap },
             { "received", s.received },
             { "recovered", s.recovered },
             { "lost", s.lost },
             { "wrong", out.wrong } };
}

} // namespace gr::streamcode::bench
