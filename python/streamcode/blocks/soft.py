"""The paper's codes on a modem that gives soft bits. docs/soft.md describes them."""

from __future__ import annotations

from .. import _checks, _native
from ..codes.code import wire_code
from ..codes.shorthand import CodeLike, as_code
from ..interface.framing import SoftDecoderStats, first_session, padding


class soft_encoder(_native.framing.soft_encoder):
    """Cuts a byte stream into packets, and writes `air_bytes()` for each, for a modulator.

    The tag "tx_eob" on a packet ends a transmission, and so does the end of the input.

    Args:
        code: The code, which the decoder must share.
        packet_bytes: From 1 to 65,000.
        preamble_bytes: Before each transmission, for a transmitter that is slow to come up.
        tail_bytes: After each, for a modem's filters and a squelch.
        session: A fixed number below 2,048, for reproducible simulations only.
    """

    def __init__(
        self,
        code: CodeLike,
        packet_bytes: int,
        *,
        preamble_bytes: int = 0,
        tail_bytes: int = 22,
        session: int | None = None,
    ) -> None:
        super().__init__(
            wire_code(as_code(code)),
            _checks.packet_bytes(packet_bytes),
            first_session(session),
            *padding(preamble_bytes, tail_bytes),
        )

    def set_keyed(self, keyed: bool) -> None:
        """False ends the transmission, and drops packets until True. So does the port "keyed"."""
        self._set_keyed(_checks.flag("keyed", keyed))


class soft_decoder(_native.framing.soft_decoder):
    """Takes soft bits of any scale and either polarity, and writes a packet for each slot.

    Each comes tau slots late. A lost one is zeros with the tag "erased". "stats" publishes the
    counters. The arguments are those of the `soft_encoder`.
    """

    def __init__(self, code: CodeLike, packet_bytes: int) -> None:
        super().__init__(wire_code(as_code(code)), _checks.packet_bytes(packet_bytes))

    def stats(self) -> SoftDecoderStats:
        return SoftDecoderStats(**self._stats())
