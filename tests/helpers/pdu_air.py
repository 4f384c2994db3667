"""PDUs into a framer, and bits into a deframer."""

import numpy as np
from gnuradio import blocks, gr
from gnuradio import streamcode as sc

from helpers.flowgraph import Sink, finish, post
from helpers.flowgraph import pdu as make_pdu

RATE = 80_000
"""Ten bytes a millisecond."""
ACCESS_CODE = bytes.fromhex("ACDDA4E2F28C20FC")


def timed(sent, every_ms=25, first_ms=25):
    return [make_pdu(each, sim_time_ms=first_ms + every_ms * n) for n, each in enumerate(sent)]


def on_air(framer, messages, *row, sink=None):
    graph, sink = gr.top_block(), sink or blocks.vector_sink_b()
    graph.connect(framer, *row, sink)
    post(framer, messages)
    finish(framer)
    graph.run()
    return sink


def air_of(messages, **options):
    return bytes(on_air(sc.pdu_framer(RATE, **options), messages).data())


def heard(deframer, bits, *row):
    graph, sink = gr.top_block(), Sink()
    is_soft = deframer.input_signature().sizeof_stream_item(0) > 1
    source = blocks.vector_source_f if is_soft else blocks.vector_source_b
    graph.connect(source(np.asarray(bits).tolist()), *row, deframer)
    graph.msg_connect(deframer, "out", sink, "in")
    graph.run()
    return sink
