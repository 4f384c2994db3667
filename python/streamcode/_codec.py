"""The C++ codec, for use without a flowgraph."""

from __future__ import annotations

from typing import Any

from . import _checks, _native
from .codes.code import Code, decoder_code, wire_code
from .interface.records import DecoderStats, Packet


def kernel_name() -> str:
    """Return the GF(256) kernel that new codecs use.

    It is the fastest that the CPU runs, unless the environment variable STREAMCODE_KERNEL
    names another. One that the CPU lacks raises ValueError.
    """
    return _native.kernel_name()


class Encoder:
    """Turns each packet into one frame, which carries it and parity for earlier packets.

    Args:
        code: The code, which the decoder must share.
        checksum: End each frame with a CRC-32.
        mtu: Refuse payloads that would make frames larger than this.
        session: A fixed 20-bit session number in place of a random one. It is for
            reproducible frames only: a decoder takes two runs with one number for one run.
        first_slot: The slot of the first frame.
    """

    def __init__(
        self,
        code: Code,
        checksum: bool = True,
        mtu: int | None = None,
        *,
        session: int | None = None,
        first_slot: int = 0,
    ) -> None:
        self._encoder = _native.Encoder(
            wire_code(code),
            _checks.flag("checksum", checksum),
            _checks.mtu(mtu),
            _checks.session(session),
            _checks.integer("first_slot", first_slot, 0, 2**32 - 1),
        )

    @property
    def max_payload(self) -> int:
        """The largest payload that `encode` takes."""
        return self._encoder.max_payload()

    def encode(self, payload: Any) -> bytes:
        """Return the frame of a bytes-like payload. One that is too long raises ValueError."""
        return self._encoder.encode(_checks.as_bytes("payload", payload))

    def flush(self) -> list[bytes]:
        """Return the fillers that protect the last packets: at most tau. Sending may go on."""
        return [self._encoder.encode_filler() for _ in range(self._encoder.fillers_due())]


class Decoder:
    """Delivers each packet as early as it can be known, from up to 16 senders side by side.

    A sender's frames may come out of order by up to tau slots. Faults of the link go to the
    logger "gnuradio.streamcode".

    Args:
        code: The encoder's code.
        ordered: Hold later packets while an earlier one may still be recovered.
    """

    def __init__(self, code: Code, ordered: bool = True) -> None:
        self._decoder = _native.Decoder(decoder_code(code), _checks.flag("ordered", ordered))

    @property
    def stats(self) -> DecoderStats:
        return DecoderStats(**self._decoder.stats())

    def decode(self, frame: Any) -> list[Packet]:
        """Return the packets that this frame releases. A bad frame is counted and dropped."""
        return list(map(Packet._make, self._decoder.decode(_checks.as_bytes("frame", frame))))

    def flush(self) -> list[Packet]:
        """Give up every gap, and return the packets that were held. Decoding may go on."""
        return list(map(Packet._make, self._decoder.flush()))
