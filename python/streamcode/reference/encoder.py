"""Packets in, frames out."""

from __future__ import annotations

import bisect
import secrets
from collections import deque
from typing import Any

from .. import _checks
from ..codes.code import Code
from .diagonals import Diagonals
from .frames import Format, Frame, block_of


class Encoder:
    """`streamcode.Encoder` in pure Python."""

    def __init__(
        self,
        code: Code,
        checksum: bool = True,
        mtu: int | None = None,
        *,
        session: int | None = None,
        first_slot: int = 0,
    ) -> None:
        self._format, self._diagonals = Format(code), Diagonals(code)
        self._code, self._checksum = code, _checks.flag("checksum", checksum)
        session = _checks.session(session)
        self._session = secrets.randbits(20) if session is None else session
        self._first_slot = _checks.integer("first_slot", first_slot, 0, 2**32 - 1)
        self._sent = 0
        self._quiet_slots = code.tau  # since the last packet, up to tau
        self._widths = deque([self._format.width(0)], maxlen=code.n - 1)
        self._max_payload = self._largest_payload(_checks.mtu(mtu))

    @property
    def max_payload(self) -> int:
        return self._max_payload

    def encode(self, payload: Any) -> bytes:
        payload = _checks.as_bytes("payload", payload)
        if len(payload) > self.max_payload:
            raise ValueError(
                f"A payload of {len(payload)} bytes is too long: the limit is {self.max_payload}."
            )
        return self._send(payload)

    def flush(self) -> list[bytes]:
        return [self._send(None) for _ in range(self._fillers_due)]

    @property
    def _fillers_due(self) -> int:
        return self._code.tau - self._quiet_slots

    def _next_frame_size(self, payload_size: int) -> int:
        extra_width = max(self._widths) - self._format.width(payload_size)
        largest = self._format.largest_frame(payload_size, self._checksum)
        return largest + extra_width * self._format.parity_pieces

    def _send(self, payload: bytes | None) -> bytes:
        laps, slot = divmod(self._first_slot + self._sent, 2**32)
        parity = self._diagonals.parity(self._sent, max(self._widths))
        frame = Frame(
            self._checksum, self._session, laps > 0, slot, payload, self._quiet_slots, parity
        )

        self._widths.append(self._format.width(len(payload or b"")))
        self._diagonals.put(self._sent, block_of(payload), self._widths[-1])
        self._sent += 1
        self._diagonals.forget_before(self._sent - self._code.n + 1)
        self._quiet_slots = min(self._quiet_slots + 1, self._code.tau) if payload is None else 0
        return self._format.write(frame)

    def _largest_payload(self, mtu: int) -> int:
        def frame_size(payload_size: int) -> int:
            return self._format.largest_frame(payload_size, self._checksum)

        if not mtu:
            return _checks.MAX_PAYLOAD_BYTES
        if mtu < frame_size(0):
            raise ValueError(
                f"An MTU of {mtu} is too small: frames of {self._code} take at least "
                f"{frame_size(0)} bytes."
            )
        return bisect.bisect(range(_checks.MAX_PAYLOAD_BYTES + 1), mtu, key=frame_size) - 1
