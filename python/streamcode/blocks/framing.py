"""The C++ blocks that join the coders to a modem. docs/modems.md describes them."""

from __future__ import annotations

from typing import Any, Literal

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
    padding,
)


class stream_framer(_native.framing.stream_framer):
    """Writes the frames of a `stream_encoder` back to back, as packed bytes for a modulator.

    Each is whitened, and takes `air_bytes()`, which is 8 bytes more.

    Args:
        code: The encoder's, or "none" for bare packets.
        packet_bytes: The encoder's.
        preamble_bytes: Before each transmission, for a transmitter that is slow to come up.
        tail_bytes: After each, for a modem's filters and a squelch.
        session: A fixed number below 2,048, for reproducible simulations only.
    """

    def __init__(
        self,
        code: FramedCode,
        packet_bytes: int,
        *,
        preamble_bytes: int = 0,
        tail_bytes: int = 22,
        session: int | None = None,
    ) -> None:
        coded = framed_code(code)
        super().__init__(
            None if coded is None else wire_code(coded),
            _checks.packet_bytes(packet_bytes),
            first_session(session),
            *padding(preamble_bytes, tail_bytes),
        )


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

    Idle bytes fill the gaps, and in real time the block paces itself. Give a `link_sender` its
    `data_bit_rate()` and `frame_cost()`. "stats" publishes the counters.

    Args:
        bit_rate: The modem's, in bits a second.
        bursts: Write no idle bytes, and tag each frame with "packet_len", "tx_sob" and "tx_eob".
        lead_ms: How far it may write ahead of the machine's clock, or of the next block.
        whiten: False to talk to the stock blocks.
        inner_code: Send each PDU in a convolutional code of rate 1/2, which corrects bit errors.
        paced_by: "radio" for a sink that takes an unbroken stream by its own clock.
        preamble_bytes: Before each frame. By default 4, or 16 in bursts.
        tail_bytes: Behind each frame. By default 0, or 16 in bursts.
    """

    def __init__(
        self,
        bit_rate: float,
        bursts: bool = False,
        lead_ms: float = 20,
        whiten: bool = True,
        *,
        inner_code: bool = False,
        paced_by: Literal["machine", "radio"] = "machine",
        preamble_bytes: int | None = None,
        tail_bytes: int | None = None,
    ) -> None:
        if paced_by not in ("machine", "radio"):
            raise ValueError(f'paced_by must be "machine" or "radio", not {paced_by!r}.')
        super().__init__(
            _checks.real("bit_rate", bit_rate),
            _checks.flag("bursts", bursts),
            _checks.real("lead_ms", lead_ms),
            _checks.flag("whiten", whiten),
            _checks.flag("inner_code", inner_code),
            getattr(_native.framing.Pacing, paced_by),
            None
            if preamble_bytes is None
            else _checks.integer("preamble_bytes", preamble_bytes, 0),
            None if tail_bytes is None else _checks.integer("tail_bytes", tail_bytes, 0),
        )

    def stats(self) -> PduFramerStats:
        return PduFramerStats(**self._stats())


class pdu_deframer(_native.framing.pdu_deframer):
    """Takes a demodulator's bits, and sends the frames of a `pdu_framer` on "out".

    It reads either polarity, and frames with the inner code or without.

    Args:
        bit_rate: Only on simulated time: each PDU then gets the "sim_time_ms" of its last bit.
        whiten: The framer's.
        soft: Take soft bits as floats, positive for 1, and not one bit a byte.
    """

    def __init__(
        self, bit_rate: float | None = None, whiten: bool = True, *, soft: bool = False
    ) -> None:
        rate = None if bit_rate is None else _checks.real("bit_rate", bit_rate)
        super().__init__(rate, _checks.flag("whiten", whiten), _checks.flag("soft", soft))

    def stats(self) -> PduDeframerStats:
        return PduDeframerStats(**self._stats())
