"""The arguments, getters and setters of the link's blocks, for both implementations."""

from __future__ import annotations

import threading
from dataclasses import InitVar, dataclass
from typing import Any

from .. import _checks
from .._text import FilePath
from ..codes.schedule import Schedule
from .link_settings import Adjustable, Overhead, ReceiverOptions, SenderOptions, load_key, made_from


@dataclass(kw_only=True)
class SenderBlockOptions(SenderOptions):
    key_file: InitVar[FilePath | None] = None

    def __post_init__(self, key_file: FilePath | None) -> None:
        self.key = _key(self.key, key_file)
        super().__post_init__()


class SenderBlock(Adjustable):
    """Takes datagrams on "in", and sends their data frames and repair frames on "out".

    "feedback" takes the receiver's reports, and "stats" publishes the figures. The end of the
    input sends all that is still owed, at the bit rate if there is one. A PDU whose metadata has
    "urgent" is sent as urgent. The setters are safe while the flowgraph runs.

    The arguments are those of `link.Sender`. `key_file` names a file that holds the key.
    """

    @made_from(SenderBlockOptions)
    def __init__(self, options: SenderOptions) -> None:
        self._open(options)
        self._options, self._changing = options, threading.Lock()

    def deadline_ms(self) -> float:
        return self._options.deadline_ms

    def overhead(self) -> Overhead:
        return self._options.overhead

    def max_overhead(self) -> float:
        return self._options.max_overhead

    def mtu(self) -> int:
        return self._options.mtu

    def schedule(self) -> Schedule | None:
        return self._options.schedule

    def bit_rate(self) -> float | None:
        return self._options.bit_rate

    def frame_cost(self) -> float:
        return self._options.frame_cost

    def set_deadline_ms(self, deadline_ms: float) -> None:
        self._change(deadline_ms=deadline_ms)

    def set_overhead(self, overhead: Overhead) -> None:
        self._change(overhead=overhead)

    def set_max_overhead(self, max_overhead: float) -> None:
        self._change(max_overhead=max_overhead)

    def set_mtu(self, mtu: int) -> None:
        self._change(mtu=mtu)

    def set_schedule(self, schedule: Schedule | None) -> None:
        self._change(schedule=schedule)

    def set_bit_rate(self, bit_rate: float | None) -> None:
        self._change(bit_rate=bit_rate)

    def set_frame_cost(self, frame_cost: float) -> None:
        self._change(frame_cost=frame_cost)

    def _change(self, **setting: Any) -> None:
        with self._changing:
            super()._change(**setting)

    def _open(self, options: SenderOptions) -> None:
        raise NotImplementedError


class ReceiverBlock:
    """Takes frames on "in", and sends datagrams on "out" with session, number and recovered.

    "lost" publishes the session, first number and count of each run given up, "report" the
    reports for the sender, and "stats" the figures.

    The arguments are those of `link.Receiver`. `key_file` names a file that holds the key,
    and `record` one in which to write what the channel erased, for `gr_streamcode plan`.
    """

    def __init__(
        self,
        ordered: bool = True,
        *,
        link_id: int = 0,
        key: bytes | None = None,
        key_file: FilePath | None = None,
        report: bool = False,
        record: FilePath | None = None,
    ) -> None:
        _checks.not_overwritten("the key file", key_file, record)
        key = _key(key, key_file)
        self._open(ReceiverOptions(ordered, link_id=link_id, key=key, report=report), record)

    def _open(self, options: ReceiverOptions, record: FilePath | None) -> None:
        raise NotImplementedError


def _key(key: bytes | None, key_file: FilePath | None) -> bytes | None:
    if key_file and key is not None:
        raise ValueError("Give key or key_file, not both.")
    return load_key(key_file) if key_file else key
