"""Bits on the air, and modems, for the tests of the framers."""

import numpy as np
from gnuradio import blocks, digital, filter, gr
from gnuradio import streamcode as sc

from helpers.flowgraph import run_stream, with_tail

SAMPLES = 4


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def noise(count, seed=0):
    return np.random.default_rng(seed).integers(0, 2, count, dtype=np.uint8)


def slots_of(impl, code, sent, session=0):
    """The bits of each slot of air, as rows. A code's last tau slots carry zeros."""
    size = len(sent[0])
    data, row = b"".join(sent), [framer := impl.stream_framer(code, size, session=session)]
    if code != "none":
        data, row = with_tail(impl, data, code, size), [impl.stream_encoder(code, size), framer]
    count = len(sent) + (0 if code == "none" else code.tau)
    return bits_of(run_stream(data, *row)[0][: count * framer.air_bytes()]).reshape(count, -1)


def receiving_row(impl, code, size):
    deframer = impl.stream_deframer(code, size)
    return [deframer] if code == "none" else [deframer, impl.stream_decoder(code, size)]


def packets_of(size, data, tags):
    """None stands for a lost one."""
    lost = {offset for offset, key, _ in tags if key == "erased"}
    return [None if at in lost else data[at : at + size] for at in range(0, len(data), size)]


def gmsk():
    low_pass = filter.fir_filter_ccf(1, filter.firdes.low_pass(1, SAMPLES, 0.7, 0.4))
    return [digital.gmsk_mod(SAMPLES, 0.35)], [low_pass, digital.gmsk_demod(SAMPLES)]


def psk(constellation):
    """Differential, with the receiver of GNU Radio's own tutorials."""
    arity, width = constellation.arity(), constellation.bits_per_symbol()
    taps = filter.firdes.root_raised_cosine(32, 32, 1 / SAMPLES, 0.35, 11 * SAMPLES * 32)
    return [digital.generic_mod(constellation, True, SAMPLES, False, 0.35)], [
        digital.pfb_clock_sync_ccf(SAMPLES, 0.0628, taps, 32, 16, 1.5, 1),
        digital.costas_loop_cc(0.0628, arity),
        digital.constellation_decoder_cb(constellation.base()),
        digital.diff_decoder_bb(arity),
        blocks.unpack_k_bits_bb(width),
    ]


def bpsk():
    return psk(digital.constellation_bpsk())


def qpsk():
    return psk(digital.constellation_dqpsk())


def dbpsk():
    return [sc.dbpsk_mod(1, SAMPLES)], [sc.dbpsk_demod(1, SAMPLES), digital.binary_slicer_fb()]


MODEMS = gmsk, bpsk, qpsk
"""The stock modems that the manual names."""


class Modem(gr.hier_block2):
    """Packed bytes in, and one bit a byte out."""

    def __init__(self, kind=dbpsk, ebn0_db=32):
        super().__init__("modem", gr.io_signature(1, 1, 1), gr.io_signature(1, 1, 1))
        sending, receiving = kind()
        self.connect(self, *sending, sc.radio_channel(SAMPLES, 1, ebn0_db), *receiving, self)
