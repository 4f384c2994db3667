"""Protect any datagram stream, such as RTP. Run `send` at one end and `receive` at the other.

application -> :5000 send -> lossy link -> :6000 receive -> :5002 application
"""

import argparse
import contextlib

from gnuradio import gr
from gnuradio import streamcode as sc

PORTS = {"send": (5000, 6000), "receive": (6000, 5002)}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("role", choices=PORTS)
parser.add_argument("--listen-host", default="127.0.0.1")
parser.add_argument("--listen-port", type=int)
parser.add_argument("--to-host", default="127.0.0.1")
parser.add_argument("--to-port", type=int)
options = parser.parse_args()
listen_port = options.listen_port or PORTS[options.role][0]
to_port = options.to_port or PORTS[options.role][1]

inlet = sc.udp_source(options.listen_host, listen_port)
outlet = sc.udp_sink(options.to_host, to_port)
graph = gr.top_block()
end: sc.link_sender | sc.link_receiver
if options.role == "send":
    end = sc.link_sender(deadline_ms=100, overhead=0.5)
    graph.msg_connect(outlet, "out", end, "feedback")
else:
    end = sc.link_receiver(report=True)
    graph.msg_connect(end, "report", inlet, "in")
graph.msg_connect(inlet, "out", end, "in")
graph.msg_connect(end, "out", outlet, "in")
graph.start()
with contextlib.suppress(KeyboardInterrupt, EOFError):
    input("Press Enter to quit: ")
graph.stop()
graph.wait()
print(end.stats())
