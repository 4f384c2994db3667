"""The C++ blocks that join the coders to a modem. docs/modems.md describes them."""

from __future__ import annotations

from typing import Any

from .. import _checks, _native
from ..codes.code import decoder_code, wire_code
from ..interface.framing import (
    FramedCode,
    PduDeframerStats,
    PduFramerStats,
    StreamDeframerStats,
    concealment,
    first_session,
    framed_code,
)


class stream_framer(_native.framing.stream_framer):
    """Writes the frames of a `stream_encoder` back to back, as packed bytes for a modulator.

    Each is whitened, and takes `air_bytes()`, which is 8 bytes more.

    Args:
        code: The encoder's, or "none" for bare packets.
        packet_bytes: The encoder's.
        session: A fixed number below 2,048, for reproducible simulations only.
    """

    def __init__(self, code: FramedCode, packet_bytes: int, *, session: int | None = None) -> None:
        coded = framed_code(code)
        native = None if coded is None else wire_code(coded)
        super().__init__(native, _checks.packet_bytes(packet_bytes), first_session(session))


class stream_deframer(_native.framing.stream_deframer):
    """Takes a demodulator's bits, one a byte, and writes one frame for each slot of air.

    A frame that fails its check is zeros with the tag "erased". "stats" publishes the counters.
    The arguments are those of the `stream_framer`.
    """

    def __init__(self, code: FramedCode, packet_bytes: int) -> None:
        coded = framed_code(code)
        native = None if coded is None else decoder_code(coded)
        super().__init__(native, _checks.packet_bytes(packet_bytes))

    def stats(self) -> StreamDeframerStats:
        return StreamDeframerStats(**self._stats())


class stream_conceal(_native.framing.stream_conceal):
    """Replaces each packet that has the tag "erased".

    Args:
        packet_bytes: The decoder's.
        silence: A packet that sounds silent. If it is empty, zeros.
        repeats: The last good packet stands in so many times in a row, before `silence` does.
    """

    def __init__(self, packet_bytes: int, silence: Any = b"", repeats: int = 2) -> None:
        packet, repeats = concealment(packet_bytes, silence, repeats)
        super().__init__(len(packet), list(packet), repeats)


class pdu_framer(_native.framing.pdu_framer):
    """Writes the PDUs on "in", of up to 4,095 bytes, as packed bytes for a modulator.

    Each takes `frame_cost()` bytes more, and idle bytes fill the gaps. On the machine's clock
    the block paces itself. "stats" publishes the counters.

    Args:
        bit_rate: The modem's, in bits a second.
        bursts: Write no idle bytes, and put the tag "packet_len" on each frame.
        lead_ms: How far it may write ahead of the machine's clock.
        whiten: False to talk to the stock blocks.
    """

    def __init__(
        self, bit_rate: float, bursts: bool = False, lead_ms: float = 20, whiten: bool = True
    ) -> None:
        super().__init__(
            _checks.real("bit_rate", bit_rate),
            _checks.flag("bursts", bursts),
            _checks.real("lead_ms", lead_ms),
            _checks.flag("whiten", whiten),
        )

    def stats(self) -> PduFramerStats:
        return PduFramerStats(**self._stats())


class pdu_deframer(_native.framing.pdu_deframer):
    """Takes a demodulator's bits, one a byte, and sends the frames of a `pdu_framer` on "out".

    Args:
        bit_rate: Only on simulated time: each PDU then gets the "sim_time_ms" of its last bit.
        whiten: The framer's.
    """

    def __init__(self, bit_rate: float | None = None, whiten: bool = True) -> None:
        rate = None if bit_rate is None else _checks.real("bit_rate", bit_rate)
        super().__init__(rate, _checks.flag("whiten", whiten))

    def stats(self) -> PduDeframerStats:
        return PduDeframerStats(**self._stats())
