"""Send 10,000 packets over a bursty channel, and print what became of them."""

from gnuradio import blocks, gr, pdu
from gnuradio import streamcode as sc

PACKETS, PACKET_BYTES, PACKETS_A_SECOND = 10_000, 200, 10_000

code = sc.design(a=4, b=8, tau=11)
encoder = sc.pdu_encoder(code)
channel = sc.pdu_erasure_channel(sc.channels.GilbertElliott(0.01, 0.4, 0.03), seed=1)
decoder = sc.pdu_decoder(code)
to_packets = pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")

graph = gr.top_block()
graph.connect(
    blocks.vector_source_b(range(251), repeat=True),
    blocks.head(1, PACKETS * PACKET_BYTES),
    blocks.throttle(1, PACKETS_A_SECOND * PACKET_BYTES),  # nothing else paces messages
    blocks.stream_to_tagged_stream(1, 1, PACKET_BYTES, "packet_len"),
    to_packets,
)
graph.msg_connect(to_packets, "pdus", encoder, "in")
graph.msg_connect(encoder, "out", channel, "in")
graph.msg_connect(channel, "out", decoder, "in")
graph.run()

stats = decoder.stats()
print(f"received {stats.received}, recovered {stats.recovered}, lost {stats.lost}")
