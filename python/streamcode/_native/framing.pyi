"""bindings/framing_blocks.cc"""

from collections.abc import Sequence
from typing import Any

from gnuradio import gr

from . import Code

class stream_framer(gr.block):
    def __init__(self, code: Code | None, packet_bytes: int, session: int | None, /) -> None: ...
    def air_bytes(self) -> int: ...

class stream_deframer(gr.block):
    def __init__(self, code: Code | None, packet_bytes: int, /) -> None: ...
    def _stats(self) -> dict[str, Any]: ...

class stream_conceal(gr.block):
    def __init__(self, packet_bytes: int, silence: Sequence[int], repeats: int, /) -> None: ...

class Pacing:
    machine: Pacing
    radio: Pacing
    name: str
    value: int
    def __init__(self, value: int) -> None: ...

class pdu_framer(gr.block):
    def __init__(
        self,
        bit_rate: float,
        bursts: bool,
        lead_ms: float,
        whiten: bool,
        inner_code: bool,
        paced_by: Pacing,
        preamble_bytes: int | None,
        tail_bytes: int | None,
        /,
    ) -> None: ...
    def frame_cost(self) -> int: ...
    def data_bit_rate(self) -> float: ...
    def bit_rate(self) -> float: ...
    def set_bit_rate(self, bit_rate: float) -> None: ...
    def _stats(self) -> dict[str, Any]: ...

class pdu_deframer(gr.block):
    def __init__(self, bit_rate: float | None, whiten: bool, soft: bool, /) -> None: ...
    def _stats(self) -> dict[str, Any]: ...
