"""The demo's radio: the PDU framers around our modem or the stock GMSK, with fading and noise."""

import math

from gnuradio import channels, digital, filter, gr

from .. import _checks
from ..blocks.framing import pdu_deframer, pdu_framer
from ..blocks.modem import dbpsk_demod, dbpsk_mod, radio_channel

LARGEST_FRAME = 4095
SAMPLES = 4  # for each bit
DEFAULT_NOISE = {"dbpsk": 0.2, "gmsk": 0.08}
DOPPLER = 6e-6  # in cycles a sample, at which a fade lasts a few frames of the default size
RICIAN_K = 2
UNPACED = 1e12  # a bit rate at which the framer neither waits nor drops


class ModemLink(gr.hier_block2):
    """Takes PDUs on "in". Those that keep their header leave on "out", damaged or not."""

    def __init__(self, modem: str, frame_bytes: int, noise: float | None, seed: int) -> None:
        super().__init__("modem_link", gr.io_signature(0, 0, 0), gr.io_signature(0, 0, 0))
        noise = DEFAULT_NOISE[modem] if noise is None else noise
        if frame_bytes > LARGEST_FRAME:
            raise ValueError(
                f"The modem carries frames of up to {LARGEST_FRAME} bytes, but these have "
                f"{frame_bytes}. Lower --packet-bytes."
            )
        if not 0 <= noise <= 100:
            raise ValueError(f"--noise must be from 0 to 100, not {noise}.")
        seed = 1 + _checks.integer("seed", seed, 0, 2**30)  # so that a seed keeps its fades

        if modem == "gmsk":
            self._name = f"GMSK through Rician fading (K={RICIAN_K}) and noise of {noise}"
            row = [
                digital.gmsk_mod(SAMPLES, 0.35),
                channels.fading_model(8, DOPPLER, True, RICIAN_K, seed),
                channels.channel_model(noise, noise_seed=seed, block_tags=True),
                filter.fir_filter_ccf(1, filter.firdes.low_pass(1, SAMPLES, 0.7, 0.4)),
                digital.gmsk_demod(SAMPLES),
            ]
        else:
            ebn0_db = 10 * math.log10(SAMPLES / max(noise, 1e-9) ** 2)
            self._name = f"DBPSK through Rayleigh fading at an Eb/N0 of {ebn0_db:.1f} dB"
            air = radio_channel(SAMPLES, 1, ebn0_db, DOPPLER * SAMPLES, offset_hz=0.5, seed=seed)
            row = [dbpsk_mod(1, SAMPLES), air, dbpsk_demod(1, SAMPLES)]
        self.framer = pdu_framer(UNPACED, bursts=True)
        self.deframer = pdu_deframer(soft=modem == "dbpsk")
        self.connect(self.framer, *row, self.deframer)
        self.message_port_register_hier_in("in")
        self.message_port_register_hier_out("out")
        self.msg_connect(self, "in", self.framer, "in")
        self.msg_connect(self.deframer, "out", self, "out")

    def __str__(self) -> str:
        return self._name

    def set_log_level(self, level: str) -> None:
        self.framer.set_log_level(level)
