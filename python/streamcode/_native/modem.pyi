"""bindings/modem_blocks.cc"""

from typing import Any

from gnuradio import gr

from . import Fading

class RadioSettings:
    def __init__(
        self,
        sample_rate: float,
        useful_bit_rate: float,
        ebn0_db: float,
        doppler_hz: float,
        offset_hz: float,
        clock_ppm: float,
        outages: Fading | None,
        seed: int,
        /,
    ) -> None: ...

class dbpsk_mod(gr.block):
    def __init__(self, bit_rate: float, sample_rate: float, length_tag: str, /) -> None: ...

class dbpsk_demod(gr.block):
    def __init__(self, bit_rate: float, sample_rate: float, range: float | None, /) -> None: ...
    def _stats(self) -> dict[str, Any]: ...

class radio_channel(gr.block):
    def __init__(self, settings: RadioSettings, /) -> None: ...
    def _configure(self, settings: RadioSettings, /) -> None: ...
