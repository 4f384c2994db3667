"""What GNU Radio asks of a Python block, apart from the coding."""

from __future__ import annotations

import contextlib
import gc
import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any

import pmt
from gnuradio import gr

from .. import _checks, _native
from .advice import is_power_of_ten

IN, OUT, STATS, SYSTEM = map(pmt.intern, ("in", "out", "stats", "system"))
MESSAGES_PER_STATS = 100
LONGEST_PERIOD_MS = 24 * 3600 * 1000

_nameless: set[Block] = set()
"""Blocks that only a flowgraph refers to. GNU Radio would crash if they were freed."""


def _free_the_nameless(phase: str, _info: Any) -> None:
    if phase == "start":
        _nameless.difference_update([each for each in list(_nameless) if not each._is_connected()])


class Block(gr.basic_block):
    def __init__(self, in_sig: Any = None, out_sig: Any = None) -> None:
        super().__init__(type(self).__name__, in_sig, out_sig)
        self._lock, self._failures = threading.RLock(), 0
        if _free_the_nameless not in gc.callbacks:
            gc.callbacks.append(_free_the_nameless)

    def __del__(self) -> None:
        if self._is_connected():
            _nameless.add(self)

    def _is_connected(self) -> bool:
        return "gateway" in vars(self) and _native.is_in_flowgraph(self.gateway)

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        """An exception that reaches GNU Radio ends the block's thread, and hangs the flowgraph."""
        try:
            yield
        except Exception as error:
            self._failures += 1
            if is_power_of_ten(self._failures):
                self.logger.error(
                    f"Dropped the work in hand after an error: {error!r} ({self._failures} so far)"
                )

    def _warn_sparingly(self, count: int, fault: str) -> None:
        if is_power_of_ten(count):
            self.logger.warn(f"{fault} ({count} so far)")


class PduBlock(Block):
    """Has the ports "in", "out" and "stats", and flushes before it ends.

    What a handler or a timer's callback raises is logged, and the block goes on.
    """

    def __init__(self) -> None:
        super().__init__()
        self._handled, self._backlog_threshold = 0, 4096
        self.message_port_register_in(IN)
        self.message_port_register_out(OUT)
        self.message_port_register_out(STATS)
        self.set_msg_handler(IN, self._handle)
        self.set_msg_handler(SYSTEM, self._handle_system)

    def set_msg_handler(self, port: Any, handler: Callable[[Any], None]) -> None:
        def guarded(message: Any) -> None:
            with self._guarded():
                handler(message)

        guarded.__name__ = f"_guarded_{port}"  # GNU Radio looks a handler up by its name
        setattr(self, guarded.__name__, guarded)
        super().set_msg_handler(port, guarded)

    def stats(self) -> Any:
        raise NotImplementedError

    def _on_message(self, message: Any) -> None:
        raise NotImplementedError

    def _on_flush(self) -> None:
        """Send what is held back."""

    def _handle(self, message: Any) -> None:
        with self._lock:
            self._on_message(message)
            self._handled += 1
            if self._handled % MESSAGES_PER_STATS == 0:
                self._publish_stats()
                self._watch_backlog()

    def _handle_system(self, message: Any) -> None:
        if pmt.is_pair(message) and pmt.eq(pmt.car(message), pmt.intern("done")):
            with self._guarded():
                self._drain_and_flush(message)
        self.system_handler(message)

    def _drain_and_flush(self, _message: Any) -> None:
        for _ in range(self.nmsgs(IN)):  # other ports overtake what is queued here
            if (message := self.delete_head_nowait(IN)) is None:
                break
            with self._guarded():
                self._handle(message)
        with self._lock:
            self._on_flush()
            self._publish_stats()

    def _publish_stats(self) -> None:
        self.message_port_pub(STATS, pmt.to_pmt(asdict(self.stats())))

    def _send(self, metadata: Any, data: bytes, port: Any = OUT) -> None:
        self.message_port_pub(
            port, pmt.cons(metadata, pmt.init_u8vector(len(data), bytearray(data)))
        )

    def _watch_backlog(self) -> None:
        # GNU Radio reads the size without its lock, so one reading may be far off.
        if (waiting := min(self.nmsgs(IN), self.nmsgs(IN))) >= self._backlog_threshold:
            self._backlog_threshold = 4 * waiting
            self.logger.warn(
                f"A backlog of {waiting} PDUs is waiting, and nothing limits it. Pace the "
                "source, for example with a Throttle block."
            )


def read_pdu(message: Any) -> bytes | None:
    """Return the bytes of a PDU, or None if the message is anything else."""
    if not pmt.is_pair(message) or not pmt.is_u8vector(pmt.cdr(message)):
        return None
    metadata = pmt.car(message)
    while pmt.is_pair(metadata) and pmt.is_pair(pmt.car(metadata)):
        metadata = pmt.cdr(metadata)
    return bytes(pmt.u8vector_elements(pmt.cdr(message))) if pmt.is_null(metadata) else None


def clock_ms() -> float:
    return 1000 * time.monotonic()


class Alarm:
    """Calls back once, under the block's lock, at the earliest time that was asked for."""

    LEAST_PAUSE_MS = 0.05
    """Between two rings, so that the block gets its lock even if they are always due."""

    def __init__(self, block: Block, ring: Callable[[], None]) -> None:
        self._ring, self._due_ms = ring, math.inf
        self._changed = threading.Condition(block._lock)
        self._thread: threading.Thread | None = None

    def ring_by(self, time_ms: float) -> None:
        with self._changed:
            if time_ms < self._due_ms:
                self._due_ms = time_ms
                self._changed.notify()

    def start(self) -> None:
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        with self._changed:
            thread, self._thread = self._thread, None
            self._changed.notify()
        if thread:
            thread.join()

    def _run(self) -> None:
        rested_ms = 0.0
        with self._changed:
            while self._thread:
                if (left_ms := max(self._due_ms, rested_ms) - clock_ms()) > 0:
                    self._changed.wait(min(left_ms, LONGEST_PERIOD_MS) / 1000)
                else:
                    self._due_ms = math.inf
                    self._ring()
                    rested_ms = clock_ms() + self.LEAST_PAUSE_MS


class SilenceTimer(Alarm):
    """Calls back, under the block's lock, after each silent period while it returns True."""

    def __init__(
        self, name: str, period_ms: float, block: Block, on_silence: Callable[[], bool]
    ) -> None:
        super().__init__(block, self._check)
        self._name, self._block, self._on_silence = name, block, on_silence
        self._armed = False
        self.set_period_ms(period_ms)

    def set_period_ms(self, period_ms: float) -> None:
        if not 0 <= _checks.real(self._name, period_ms) <= LONGEST_PERIOD_MS:
            raise ValueError(
                f"{self._name} must be from 0 (off) to {LONGEST_PERIOD_MS}, not {period_ms}."
            )
        with self._changed:
            self.period_ms = float(period_ms)
            self._wind()

    def note_input(self) -> None:
        self._armed = True
        self._wind()

    def start(self) -> None:
        self._wind()
        super().start()

    def _wind(self) -> None:
        is_on = self._armed and self.period_ms
        self._deadline_ms = clock_ms() + self.period_ms if is_on else math.inf
        self.ring_by(self._deadline_ms)

    def _check(self) -> None:
        if clock_ms() < self._deadline_ms:
            self.ring_by(self._deadline_ms)
            return
        with self._block._guarded():
            self._armed = self._on_silence()
        self._wind()
