"""Draw the datagrams lost or late against Eb/N0, for mixed sizes through the DBPSK modem.

All contestants have the same radio, which is always on, and so the same air and energy.
"""

import argparse

import numpy as np
import pmt
from curves import Panel, draw
from gnuradio import blocks, gr
from gnuradio import streamcode as sc

BIT_RATE, SAMPLE_RATE, DEADLINE_MS, MODEM_MS = 200_000, 800_000, 150, 1
USEFUL_BIT_RATE = 100 * 67 * 8  # "telemetry" is 100 datagrams a second, of 67 bytes on average
CODE = sc.design(2, 4, 9)  # of rate 2/3

# Whether each has the inner code, and its link's repair. None stands for the PDU coders.
CONTESTANTS = {
    "No FEC": (False, {"overhead": 0}),
    "Reed-Solomon 8/12": (False, {"schedule": sc.link.reed_solomon(8, 12)}),
    "PDU blocks (2,4,9)": (False, None),
    'Link with "fill"': (False, {"overhead": "fill"}),
    "Inner code alone": (True, {"overhead": 0}),
    'Inner code, "fill"': (True, {"overhead": "fill"}),
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("-o", "--output", default="link_curve.png")
parser.add_argument("--doppler", type=float, default=5, help="in Hz; 0 for no fades (default: 5)")
parser.add_argument("--seconds", type=float, default=15, help="for each point (default: 15)")
options = parser.parse_args()
if not (0 <= options.doppler <= 100 and 1 <= options.seconds <= 3600):
    parser.error("--doppler must be from 0 to 100, and --seconds from 1 to 3600")


def lost_at(name: str, ebn0_db: float) -> np.ndarray:
    source = sc.traffic_source("telemetry", options.seconds, simulated=True)
    inner_code, repair = CONTESTANTS[name]
    framer = sc.pdu_framer(BIT_RATE, inner_code=inner_code)
    deframer = sc.pdu_deframer(BIT_RATE, soft=True)
    if repair is None:
        sender, receiver = sc.pdu_encoder(CODE, session=0), sc.pdu_decoder(CODE, False)
    else:
        radio = {"bit_rate": framer.data_bit_rate(), "frame_cost": framer.frame_cost()}
        sender = sc.link_sender(DEADLINE_MS, **repair, **radio, session=0)
        receiver = sc.link_receiver()
    air = sc.radio_channel(SAMPLE_RATE, USEFUL_BIT_RATE, ebn0_db, options.doppler, offset_hz=40e3)
    sink, log = sc.traffic_sink(DEADLINE_MS, MODEM_MS), blocks.message_debug()
    for block in (sender, framer, deframer, receiver):
        block.set_log_level("error")  # dropped and damaged frames are expected
    graph = gr.top_block()
    rates = BIT_RATE, SAMPLE_RATE
    graph.connect(framer, sc.dbpsk_mod(*rates), air, sc.dbpsk_demod(*rates), deframer)
    for pair in (source, sender), (sender, framer), (deframer, receiver), (receiver, sink):
        graph.msg_connect(pair[0], "out", pair[1], "in")
    graph.msg_connect(sink, "stats", log, "store")
    graph.run()

    # The sink's running totals tell where in the run the losses fell.
    seen = [pmt.to_python(log.get_message(i)) for i in range(log.num_messages())]
    sent = source.stats().sent
    counted = [0, *(each["in_time"] + each["late"] + each["lost"] for each in seen), sent]
    in_time = [0, *(each["in_time"] for each in seen), sink.stats().in_time]
    return 1 - np.diff(np.interp(range(sent + 1), counted, in_time))


channel = f"fading of {options.doppler:g} Hz" if options.doppler else "noise"
title = f"Mixed sizes within {DEADLINE_MS} ms over DBPSK, in {channel}"
points_db = range(12, 40, 4) if options.doppler else range(7, 17)
draw(options.output, list(CONTESTANTS), Panel(title, points_db, lost_at))
