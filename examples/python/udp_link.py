"""Protect any datagram stream, such as RTP. Run `send` at one end and `receive` at the other.

application -> :5000 send -> lossy link -> :6000 receive -> :5002 application
"""

import argparse
import contextlib

from gnuradio import gr, network
from gnuradio import streamcode as sc

PORTS = {"send": (5000, 6000), "receive": (6000, 5002)}
ANY_SIZE = 65536  # socket_pdu cuts datagrams to its MTU without a word

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("role", choices=PORTS)
parser.add_argument("--listen-host", default="127.0.0.1")
parser.add_argument("--listen-port", type=int)
parser.add_argument("--to-host", default="127.0.0.1")
parser.add_argument("--to-port", type=int)
options = parser.parse_args()
listen_port = options.listen_port or PORTS[options.role][0]
to_port = options.to_port or PORTS[options.role][1]

code = sc.design(a=4, b=8, tau=11)
sending = options.role == "send"
coder = (
    sc.pdu_encoder(code, mtu=1472, idle_ms=50) if sending else sc.pdu_decoder(code, timeout_ms=500)
)
inlet = network.socket_pdu("UDP_SERVER", options.listen_host, str(listen_port), ANY_SIZE)
outlet = network.socket_pdu("UDP_CLIENT", options.to_host, str(to_port), ANY_SIZE)

graph = gr.top_block()
graph.msg_connect(inlet, "pdus", coder, "in")
graph.msg_connect(coder, "out", outlet, "pdus")
graph.start()
with contextlib.suppress(KeyboardInterrupt, EOFError):
    input(f"Datagrams of up to {code.max_payload(1472)} bytes fit. Press Enter to quit: ")
graph.stop()
graph.wait()
print(coder.stats())
