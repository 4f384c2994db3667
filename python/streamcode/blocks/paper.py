"""The C++ blocks, taking the package's codes and models. docs/blocks.md describes them."""

from __future__ import annotations

import os
import sys

from .. import _checks, _native
from .._text import FilePath
from ..channels.model import Model, native_model
from ..channels.path import Path, as_path
from ..codes.code import Code, decoder_code, wire_code
from ..codes.shorthand import CodeLike, as_code
from ..interface.records import ChannelStats, DecoderStats, EncoderStats


class pdu_encoder(_native.pdu_encoder):
    """Sends one frame on "out" for each PDU on "in".

    A message on "flush", and the end of the input, send the fillers that protect the last
    packets. "stats" publishes the counters.

    Args:
        code: The code, which the decoder must share.
        checksum: End each frame with a CRC-32.
        mtu: Drop and count packets that would make frames larger than this; 0 for no limit.
        idle_ms: Send a filler after each such silence, up to tau of them; 0 for never.
        session: A fixed session number, for reproducible simulations only.
    """

    def __init__(
        self,
        code: CodeLike,
        checksum: bool = True,
        mtu: int | None = 0,
        idle_ms: float = 0,
        *,
        session: int | None = None,
    ) -> None:
        idle_ms = _checks.real("idle_ms", idle_ms)
        super().__init__(
            wire_code(as_code(code)),
            _checks.flag("checksum", checksum),
            _checks.mtu(mtu),
            idle_ms,
            _checks.session(session),
        )
        self._code = as_code(code)

    def code(self) -> Code:
        return self._code

    def set_code(self, code: CodeLike, mtu: int | None = None) -> None:
        """Send the fillers that are due, and go on with this code, and this MTU if one is given."""
        self._set_code(wire_code(as_code(code)), None if mtu is None else _checks.mtu(mtu))
        self._code = as_code(code)

    def set_mtu(self, mtu: int | None) -> None:
        self._set_mtu(_checks.mtu(mtu))

    def stats(self) -> EncoderStats:
        return EncoderStats(**self._stats())


class pdu_decoder(_native.pdu_decoder):
    """Takes frames on "in", and sends packets on "out" with slot, recovered and delay.

    "lost" publishes the slot and count of each run given up, and "stats" the counters.

    Args:
        code: The encoder's code.
        ordered: Hold later packets while an earlier one may still be recovered.
        timeout_ms: Give up all gaps after such a silence; 0 for never.
        record: Write which frames were erased to this file, for `Trace.load` and `plan`.
    """

    def __init__(
        self,
        code: CodeLike,
        ordered: bool = True,
        timeout_ms: float = 0,
        *,
        record: FilePath | None = None,
    ) -> None:
        super().__init__(
            decoder_code(as_code(code)),
            _checks.flag("ordered", ordered),
            _checks.real("timeout_ms", timeout_ms),
            os.fsencode(record or ""),
        )
        self._code = as_code(code)

    def code(self) -> Code:
        return self._code

    def set_code(self, code: CodeLike) -> None:
        """Follow the encoder to this code, just before or after it changes."""
        self._set_code(decoder_code(as_code(code)))
        self._code = as_code(code)

    def stats(self) -> DecoderStats:
        return DecoderStats(**self._stats())


class pdu_erasure_channel(_native.pdu_erasure_channel):
    """Drops the PDUs that `model.sample(slots, seed)` marks, and passes the others.

    With a `channels.Path` for the model, they also take time.
    """

    def __init__(self, model: Model | Path, seed: int = 0) -> None:
        super().__init__(as_path(model)._to_native(), _checks.seed(seed))
        self._model = model

    def model(self) -> Model | Path:
        return self._model

    def set_model(self, model: Model | Path) -> None:
        """Start another model at the next PDU. The flowgraph may be running."""
        self._set_path(as_path(model)._to_native())
        self._model = model

    def stats(self) -> ChannelStats:
        return ChannelStats(**self._stats())


class pdu_to_stream(_native.pdu_to_stream):
    """Writes the PDUs on "in" as a tagged byte stream for a modulator.

    Args:
        length_tag: The key of the tag that gives a PDU's length.
        max_backlog_bytes: Drop and count the oldest PDUs while more than this waits. With 0
            there is no limit, and none is lost.
    """

    def __init__(self, length_tag: str = "packet_len", max_backlog_bytes: int = 0) -> None:
        limit = _checks.integer("max_backlog_bytes", max_backlog_bytes, 0, sys.maxsize)
        super().__init__(length_tag, limit)


class stream_encoder(_native.stream_encoder):
    """Writes `code.coded_size(packet_bytes)` bytes for each packet of a byte stream.

    At the end it pads a partial packet with zeros, and adds tau frames of zero payload.
    The tag "tx_eob" on a packet ends a transmission, and the next packet begins another.
    """

    def __init__(self, code: CodeLike, packet_bytes: int) -> None:
        super().__init__(wire_code(as_code(code)), _checks.packet_bytes(packet_bytes))

    def set_keyed(self, keyed: bool) -> None:
        """False ends the transmission, and drops packets until True. So does the port "keyed"."""
        self._set_keyed(_checks.flag("keyed", keyed))


class stream_decoder(_native.stream_decoder):
    """Writes packet t after frame t + tau; as zeros with the tag "erased" if it is lost."""

    def __init__(self, code: CodeLike, packet_bytes: int) -> None:
        super().__init__(wire_code(as_code(code)), _checks.packet_bytes(packet_bytes))

    def stats(self) -> DecoderStats:
        return DecoderStats(**self._stats())


class stream_erasure_channel(_native.stream_erasure_channel):
    """Zeroes the frames that `model.sample(slots, seed)` marks, and tags them "erased"."""

    def __init__(self, model: Model, frame_bytes: int, seed: int = 0) -> None:
        frame_bytes = _checks.integer("frame_bytes", frame_bytes, 1)
        super().__init__(native_model(model), frame_bytes, _checks.seed(seed))
        self._model = model

    def model(self) -> Model:
        return self._model

    def set_model(self, model: Model) -> None:
        """Start another model at the next frame. The flowgraph may be running."""
        self._set_model(native_model(model))
        self._model = model

    def stats(self) -> ChannelStats:
        return ChannelStats(**self._stats())
