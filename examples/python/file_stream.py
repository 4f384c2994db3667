"""Copy a file through the stream blocks, over the worst channel that the code repairs."""

import argparse
import os

from gnuradio import blocks, gr
from gnuradio import streamcode as sc

PACKET_BYTES = 1316

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("input")
parser.add_argument("output")
files = parser.parse_args()
if not os.path.isfile(files.input) or not os.path.getsize(files.input):
    parser.error("the input must be a file that is not empty")
if os.path.exists(files.output) and os.path.samefile(files.input, files.output):
    parser.error("the output would overwrite the input")

code = sc.design(a=4, b=8, tau=11)
model = sc.channels.SlidingWindow(code.a, code.b, code.tau + 1)
decoder = sc.stream_decoder(code, PACKET_BYTES)
sink = blocks.file_sink(1, files.output)

graph = gr.top_block()
graph.connect(
    blocks.file_source(1, files.input),
    sc.stream_encoder(code, PACKET_BYTES),
    sc.stream_erasure_channel(model, code.coded_size(PACKET_BYTES)),
    decoder,
    sink,
)
graph.run()
sink.close()
os.truncate(files.output, os.path.getsize(files.input))  # the last packet was padded

stats = decoder.stats()
print(f"received {stats.received}, recovered {stats.recovered}, lost {stats.lost}")
