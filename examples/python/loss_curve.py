"""Draw the packets lost against Eb/N0: the soft chain, and what else one might use.

All have the same modem, with a carrier and a clock that are off, and spend the same energy on a
packet. The three codes have a rate near 1/2, and a delay of 11 packets.
"""

import argparse
import functools

import numpy as np
from curves import Panel, draw
from gnuradio import blocks, digital, gr
from gnuradio import streamcode as sc
from textbook import Textbook, through

PACKETS_A_SECOND, SAMPLES = 50, 4
CODE = sc.design(a=4, b=8, tau=11)
CODES = {
    **{f"Construction {name}": sc.design(4, 8, 11, name) for name in "ABC"},
    "MDS": sc.design(6, 6, 11, "mds"),
    "Martinian-Trott": sc.design(1, 11, 11, "martinian-trott"),
}
LINKS = ["No FEC", "Stream framers", "Textbook link", "Soft chain"]

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("-o", "--output", default="loss_curve.png")
parser.add_argument(
    "--doppler", type=float, nargs="+", default=[2], help="in Hz; 0 for none (default: 2)"
)
parser.add_argument("--codes", action="store_true", help="compare five codes on the soft chain")
parser.add_argument("--packets", type=int, default=4000, help="for each point (default: 4000)")
parser.add_argument("--size", type=int, default=33, help="of a packet, in bytes (default: 33)")
options = parser.parse_args()
if not 8 <= options.size <= 1500:
    parser.error("--size must be from 8 to 1500")
if not (all(0 <= hz <= 100 for hz in options.doppler) and 100 <= options.packets <= 10**5):
    parser.error("--doppler must be from 0 to 100, and --packets from 100 to 100000")
sent = np.random.default_rng(0).integers(0, 256, (options.packets, options.size), np.uint8)
textbook = Textbook(sent)


def blockage(bit_rate: float) -> gr.basic_block:
    """Takes the signal away for 40 to 140 ms, about once a second."""
    rng, spells = np.random.default_rng(1), options.packets // PACKETS_A_SECOND
    seconds = np.column_stack(
        [0.28 + rng.exponential(0.72, spells), rng.uniform(0.04, 0.14, spells)]
    )
    gains = np.repeat(np.tile([1, 0], spells), (seconds.ravel() * bit_rate / 32).astype(int))
    block = gr.hier_block2("blockage", *[gr.io_signature(1, 1, gr.sizeof_gr_complex)] * 2)
    gate, held = blocks.multiply_cc(), blocks.repeat(gr.sizeof_gr_complex, 32 * SAMPLES)
    block.connect(block, gate, block)
    block.connect(blocks.vector_source_c(gains.tolist(), True), held, (gate, 1))
    return block


def lost_at(doppler_hz: float, is_blocked: bool, name: str, ebn0_db: float) -> np.ndarray:
    def radio(slot_bits: int) -> list[gr.basic_block]:
        bit_rate = slot_bits * PACKETS_A_SECOND
        rates, useful = (bit_rate, SAMPLES * bit_rate), 8 * options.size * PACKETS_A_SECOND
        air = sc.radio_channel(rates[1], useful, ebn0_db, doppler_hz, 0.6 * bit_rate, 100)
        obstacles = [blockage(bit_rate)] if is_blocked else []
        return [sc.dbpsk_mod(*rates), *obstacles, air, sc.dbpsk_demod(*rates)]

    if name == "Textbook link":
        return textbook.lost(through(textbook.air, np.float32, *radio(textbook.slot_bits)))
    if name == "Soft chain" or name in CODES:
        sending = [sc.soft_encoder(CODES.get(name, CODE), options.size, session=0)]
        receiving = [sc.soft_decoder(CODES.get(name, CODE), options.size)]
    elif name == "Stream framers":
        sending = [
            sc.stream_encoder(CODE, options.size),
            sc.stream_framer(CODE, options.size, session=0),
        ]
        receiving = [
            digital.binary_slicer_fb(),
            sc.stream_deframer(CODE, options.size),
            sc.stream_decoder(CODE, options.size),
        ]
    else:
        sending = [sc.stream_framer("none", options.size, session=0)]
        receiving = [digital.binary_slicer_fb(), sc.stream_deframer("none", options.size)]
    for block in receiving:
        block.set_log_level("error")  # at the weakest points no frame is found
    data = through(sent, np.uint8, *sending, *radio(8 * sending[-1].air_bytes()), *receiving)
    heard = {packet.tobytes() for packet in data.reshape(-1, options.size)}
    return np.array([packet.tobytes() not in heard for packet in sent])


panels = [
    Panel(f"Rayleigh fading of {hz:g} Hz", range(10, 32, 2), functools.partial(lost_at, hz, False))
    if hz
    else Panel("Noise alone", range(4, 15), functools.partial(lost_at, 0, False))
    for hz in options.doppler
]
blocked = Panel(
    "Blocked for 40 to 140 ms, once a second", range(6, 17), functools.partial(lost_at, 0, True)
)
draw(options.output, list(CODES) if options.codes else LINKS, *panels, blocked)
