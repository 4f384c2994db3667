"""The time of a Python block. lib/blocks/block_clock.h has the rules."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

import pmt

from .. import _checks
from .metadata import value_of, with_entries, without

STAMP = "sim_time_ms"
DAY_MS, LATEST_MS = 24 * 3600 * 1000, 1e13
MISFIT = (
    "A PDU's sim_time_ms is missing or no number, goes back, or leaps by more than a day. Such "
    "PDUs are taken at the present time, and counted as bad_times."
)
UNEXPECTED = (
    "A PDU has sim_time_ms, but the first had none, so this block keeps to the machine's clock. "
    "Such PDUs are counted as bad_times."
)


def clock_ms() -> float:
    return 1000 * time.monotonic()


class BlockClock:
    """The machine's time, or that in the metadata of the PDUs. The first PDU decides."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self.is_decided = self.is_simulated = False
        self.now_ms, self.bad_times, self._warn = -LATEST_MS, 0, warn
        self._stamp_ms = self._offset_ms = 0.0
        self._misfit_ms = math.nan

    def time_of(self, metadata: Any) -> float:
        stamp = value_of(metadata, STAMP)
        stamp_ms = _as_time(stamp)
        if not self.is_decided:
            self.is_decided, self.is_simulated = True, stamp is not None
            self.now_ms = self._stamp_ms = 0.0 if math.isnan(stamp_ms) else stamp_ms
        if not self.is_simulated:
            if stamp is not None:
                self._count_bad_time(UNEXPECTED)
            return clock_ms()

        before_ms, self._misfit_ms = self._misfit_ms, math.nan
        if not 0 <= stamp_ms - self._stamp_ms <= DAY_MS:
            if not before_ms < stamp_ms:
                self._misfit_ms = stamp_ms
                self._count_bad_time(MISFIT)
                return self.now_ms
            self._offset_ms = self.now_ms + min(stamp_ms - before_ms, DAY_MS) - stamp_ms
        self._stamp_ms = stamp_ms
        return stamp_ms + self._offset_ms

    def move_to(self, time_ms: float) -> None:
        self.now_ms = max(self.now_ms, time_ms)

    def refresh(self) -> None:
        if self.is_decided and not self.is_simulated:
            self.now_ms = clock_ms()

    @property
    def source_ms(self) -> float:
        """The present time as the source tells it, which differs once it has jumped."""
        return self.now_ms - self._offset_ms

    def stamped(self, metadata: Any) -> Any:
        if self.is_simulated:
            return with_entries(metadata, sim_time_ms=float(self.source_ms))
        return without(metadata, STAMP) if self.bad_times else metadata

    def _count_bad_time(self, notice: str) -> None:
        self.bad_times += 1
        if self.bad_times == 1:
            self._warn(notice)


def _as_time(stamp: Any) -> float:
    """Return NaN, for which no comparison holds, unless the stamp is a time."""
    if stamp is None or not (pmt.is_real(stamp) or pmt.is_integer(stamp) or pmt.is_uint64(stamp)):
        return math.nan
    time_ms = float(pmt.to_uint64(stamp) if pmt.is_uint64(stamp) else pmt.to_double(stamp))
    return time_ms if abs(time_ms) <= LATEST_MS else math.nan


class Alarm:
    """Calls back once, under the lock, at the earliest time that was asked for."""

    LEAST_PAUSE_MS = 0.05
    """Between two rings, so that the block gets its lock even if they are always due."""

    def __init__(self, lock: threading.RLock, ring: Callable[[], None]) -> None:
        self._ring, self._due_ms = ring, math.inf
        self._changed = threading.Condition(lock)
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
                    self._changed.wait(min(left_ms, DAY_MS) / 1000)
                else:
                    self._due_ms = math.inf
                    self._ring()
                    rested_ms = clock_ms() + self.LEAST_PAUSE_MS


class SilenceTimer:
    """Tells when a silence has lasted for a period. A period of 0 turns it off."""

    def __init__(self, name: str, period_ms: float) -> None:
        self._name, self.since_ms = name, math.inf
        self.set_period_ms(period_ms, 0)

    @property
    def due_ms(self) -> float:
        return self.since_ms + self.period_ms if self.period_ms else math.inf

    def set_period_ms(self, period_ms: float, now_ms: float) -> None:
        """A silence that has begun is timed from now on."""
        if not 0 <= _checks.real(self._name, period_ms) <= DAY_MS:
            raise ValueError(f"{self._name} must be from 0 (off) to {DAY_MS}, not {period_ms}.")
        self.period_ms, self.since_ms = float(period_ms), max(self.since_ms, now_ms)
