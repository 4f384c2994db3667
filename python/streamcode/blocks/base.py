"""What GNU Radio asks of a Python block, apart from its own work."""

from __future__ import annotations

import contextlib
import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any, NamedTuple

import pmt
from gnuradio import gr

from .. import _native
from .._notices import Notices
from .clock import Alarm, BlockClock

IN, OUT, STATS, SYSTEM = map(pmt.intern, ("in", "out", "stats", "system"))
MESSAGES_PER_STATS, STATS_PERIOD_MS = 100, 100
MALFORMED = "Dropped a message that is not a PDU of bytes."

_nameless: set[Block] = set()
"""Blocks that only a flowgraph refers to. GNU Radio would crash if they were freed.

Those whose flowgraph has gone are freed when the next block is made. A hook in the garbage
collector would be sooner, but Python throws away a Ctrl-C that lands in one.
"""


class Block(gr.basic_block):
    def __init__(self, in_sig: Any = None, out_sig: Any = None) -> None:
        super().__init__(type(self).__name__, in_sig, out_sig)
        self._lock, self._failures = threading.RLock(), 0
        notices = Notices(self.logger.warn)
        self._warn_once, self._warn_sparingly = notices.once, notices.sparingly
        _nameless.difference_update([each for each in list(_nameless) if not each._is_connected()])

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
            text = f"Dropped the work in hand after an error: {error!r}"
            Notices(self.logger.error).sparingly(self._failures, text)

    def _end(self) -> None:
        """Tell the block what a finite source tells it at its end."""
        self.to_basic_block()._post(SYSTEM, pmt.cons(pmt.intern("done"), pmt.from_long(1)))


class Pdu(NamedTuple):
    message: Any
    metadata: Any
    data: bytes


NO_PDU = Pdu(None, None, b"")


class PduBlock(Block):
    """Has the ports "in", "out" and "stats", a time, and an orderly end.

    A block says with `_next_ms` when it has work to do, and `_on_time` is then called: by an
    alarm on the machine's clock, and before the first later PDU on simulated time. What a
    handler raises is logged, and the block goes on.
    """

    _ends_in_its_own_time = False
    """Whether the end of the input waits for `_next_ms`, as on simulated time it always does."""

    def __init__(self) -> None:
        super().__init__()
        self._handled, self._backlog_threshold, self._stats_ms = 0, 4096, math.inf
        self._clock, self._alarm = BlockClock(self.logger.warn), Alarm(self._lock, self._ring)
        self._is_ending = False
        self._add_input(IN, self._handle)
        self.message_port_register_out(OUT)
        self.message_port_register_out(STATS)
        self.set_msg_handler(SYSTEM, self._handle_system)

    def start(self) -> bool:
        self._alarm.start()
        return True

    def stop(self) -> bool:
        self._alarm.stop()
        return True

    def stats(self) -> Any:
        raise NotImplementedError

    def _on_message(self, message: Pdu | None) -> None:
        """A message that is no PDU of bytes comes as None."""
        raise NotImplementedError

    def _next_ms(self) -> float:
        return math.inf

    def _on_time(self) -> None:
        """Do what `_next_ms` was about."""

    def _on_flush(self) -> None:
        """Send what is held back."""

    def _add_input(self, port: Any, handler: Callable[[Any], None]) -> None:
        def guarded(message: Any) -> None:
            with self._guarded():
                handler(message)

        guarded.__name__ = f"_guarded_{port}"  # GNU Radio looks a handler up by its name
        setattr(self, guarded.__name__, guarded)
        self.message_port_register_in(port)
        self.set_msg_handler(port, guarded)

    @contextlib.contextmanager
    def _acting(self) -> Iterator[float]:
        """Hold the lock, give the present time, and then ask `_next_ms` again."""
        with self._lock:
            self._clock.refresh()
            yield self._clock.now_ms
            self._set_alarm()

    def _handle(self, message: Any) -> None:
        with self._acting():
            if pdu := read_pdu(message):
                self._catch_up(self._clock.time_of(pdu.metadata))
            with self._guarded():
                self._on_message(pdu)
            self._handled += 1
            self._note_change()
            if self._handled % MESSAGES_PER_STATS == 0:
                self._publish_stats()
                self._watch_backlog()

    def _catch_up(self, time_ms: float) -> None:
        with self._guarded():
            while self._clock.is_simulated and self._appointment_ms() < time_ms:
                self._keep_appointment()
        self._clock.move_to(time_ms)

    def _drain(self) -> None:
        for _ in range(self.nmsgs(IN)):  # other ports overtake what is queued here
            if (message := self.delete_head_nowait(IN)) is None:
                break
            with self._guarded():
                self._handle(message)

    def _handle_system(self, message: Any) -> None:
        if not (pmt.is_pair(message) and pmt.eq(pmt.car(message), pmt.intern("done"))):
            self.system_handler(message)
            return
        self._drain()
        with self._acting(), self._guarded():
            while self._clock.is_simulated and self._next_ms() < math.inf:
                self._keep_appointment()
            # Nothing can wake a Python block that sleeps, so its alarm says "done" again.
            self._is_ending = self._ends_in_its_own_time and self._next_ms() < math.inf
            if self._is_ending:
                return
            self._on_flush()
            self._publish_stats()
        self.system_handler(message)

    def _appointment_ms(self) -> float:
        return min(self._stats_ms, self._next_ms())

    def _keep_appointment(self) -> None:
        self._clock.move_to(self._appointment_ms())
        if self._stats_ms <= self._clock.now_ms:
            self._publish_stats()
        if self._next_ms() <= self._clock.now_ms:
            self._note_change()
            self._on_time()

    def _set_alarm(self) -> None:
        if not self._clock.is_simulated:
            self._alarm.ring_by(self._appointment_ms())

    def _ring(self) -> None:
        self._clock.refresh()
        if self.nmsgs(IN):
            self._stats_ms = math.inf
            return  # the next message does what is due, and sets the alarm again
        with self._guarded():
            if self._appointment_ms() <= self._clock.now_ms:
                self._keep_appointment()
        if self._is_ending and self._next_ms() == math.inf:
            self._is_ending = False
            self._end()
        self._set_alarm()

    def _note_change(self) -> None:
        self._stats_ms = min(self._stats_ms, self._clock.now_ms + STATS_PERIOD_MS)

    def _publish_stats(self) -> None:
        self._stats_ms = math.inf
        if not pmt.is_null(self.to_basic_block().message_subscribers(STATS)):
            self._send_dict(STATS, asdict(self.stats()))

    def _send_dict(self, port: Any, entries: dict[str, Any]) -> None:
        self.message_port_pub(port, self._clock.stamped(pmt.to_pmt(entries)))

    def _send(self, metadata: Any, data: bytes, port: Any = OUT) -> None:
        self.message_port_pub(port, make_pdu(self._clock.stamped(metadata), data))

    def _pass_on(self, pdu: Pdu) -> None:
        metadata = self._clock.stamped(pdu.metadata)
        is_same = metadata is pdu.metadata
        self.message_port_pub(OUT, pdu.message if is_same else make_pdu(metadata, pdu.data))

    def _waiting(self) -> int:
        # GNU Radio reads the size without its lock, so one reading may be far off.
        return min(self.nmsgs(IN), self.nmsgs(IN))

    def _watch_backlog(self) -> None:
        if (waiting := self._waiting()) >= self._backlog_threshold:
            self._backlog_threshold = 4 * waiting
            self.logger.warn(
                f"A backlog of {waiting} PDUs is waiting, and nothing limits it. Pace the "
                "source, for example with a Throttle block."
            )


def read_pdu(message: Any) -> Pdu | None:
    """Return None if the message is no PDU of bytes."""
    if not pmt.is_pair(message) or not pmt.is_u8vector(pmt.cdr(message)):
        return None
    rest = pmt.car(message)
    while pmt.is_pair(rest) and pmt.is_pair(pmt.car(rest)):
        rest = pmt.cdr(rest)
    if not pmt.is_null(rest):
        return None
    return Pdu(message, pmt.car(message), bytes(pmt.u8vector_elements(pmt.cdr(message))))


def make_pdu(metadata: Any, data: bytes) -> Any:
    return pmt.cons(metadata, pmt.init_u8vector(len(data), bytearray(data)))
