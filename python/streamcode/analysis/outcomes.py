"""What the real decoder or receiver makes of each erased packet, found by rank alone."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .. import _checks, _native
from .._native import schedule_theory
from ..channels.model import Model, start_process
from ..channels.trace import Trace
from ..codes.code import Code
from ..codes.convolutional import ConvolutionalCode
from ..codes.schedule import Schedule

SLOTS_AT_ONCE = 2**20
ERASURES_AT_ONCE = 2**14

Scheme = Code | Schedule | ConvolutionalCode


class Stretch(NamedTuple):
    """The next part of a channel."""

    erased: np.ndarray
    end: int


class Outcomes(NamedTuple):
    slots: np.ndarray
    """Erased packets. Only those of a `Code` are in order."""
    delays: np.ndarray
    """The delay of each one's recovery, or -1 if it was lost."""
    reached: int


def check_scheme(code: Any) -> Scheme:
    if not isinstance(code, Scheme):
        raise TypeError(
            "code must be a Code or a Schedule, such as design(4, 8, 11) or "
            f'link.taps(11, "1/2", near=3), or a code of literature, not {code!r}.'
        )
    return code


def window_of(code: Scheme) -> int:
    """The slots around a packet that its own frames, or those that sum it, can involve."""
    if isinstance(code, Code):
        return code.k + min(code.tau, code.n - 1)
    return code.tau + (code.coefficients.shape[1] if isinstance(code, Schedule) else code._memory)


def packets_in(code: Scheme, slots: int) -> int:
    """How many of the first slots carry a packet."""
    if not isinstance(code, Schedule):
        return slots
    periods, rest = divmod(slots, len(code.is_data))
    return periods * int(code.is_data.sum()) + int(code.is_data[:rest].sum())


def sum_table(code: Schedule | ConvolutionalCode) -> schedule_theory.SumTable:
    if isinstance(code, ConvolutionalCode):
        return code._sum_table()
    return schedule_theory.SumTable(code.is_data.tolist(), code.coefficients.tobytes(), code.tau)


def draw(model: Model, slots: int, seed: int) -> Iterator[Stretch]:
    if isinstance(model, Trace) and (slots <= len(model) or not model.repeat):
        _checks.seed(seed)
        for start in range(0, slots, SLOTS_AT_ONCE):  # the C++ would copy all of it for each run
            end = min(slots, start + SLOTS_AT_ONCE)
            first, last = np.searchsorted(model._erased_slots, [start, end])
            yield Stretch(model._erased_slots[first:last], end)
        return
    process = start_process(model, seed)
    for start in range(0, slots, SLOTS_AT_ONCE):
        fresh = process.draw(min(SLOTS_AT_ONCE, slots - start))
        yield Stretch(np.flatnonzero(fresh).astype(np.int64) + start, start + len(fresh))


def outcomes(code: Scheme, channel: Iterable[Stretch], slots: int) -> Iterator[Outcomes]:
    """Settle every erased packet of a channel of that many slots, a moment's work at a time."""
    if isinstance(code, Code):
        return _on_diagonals(code, channel, slots)
    return _by_schedule(code, channel, slots)


def _on_diagonals(code: Code, channel: Iterable[Stretch], slots: int) -> Iterator[Outcomes]:
    finder = _native.DelayFinder(code._block)
    erased: np.ndarray = np.zeros(0, dtype=np.int64)
    settled = 0
    for fresh, drawn in channel:
        erased = np.concatenate([erased[erased > settled - code.k], fresh])
        horizon = slots if drawn == slots else drawn - code.tau
        first, end = map(int, np.searchsorted(erased, [settled, horizon]))
        while settled < horizon:
            last = min(end, first + ERASURES_AT_ONCE)
            settled = horizon if last == end else int(erased[last])
            yield Outcomes(erased[first:last], finder.find(erased, first, last), settled)
            first = last


def _by_schedule(
    code: Schedule | ConvolutionalCode, channel: Iterable[Stretch], slots: int
) -> Iterator[Outcomes]:
    solver: schedule_theory.ScheduleSolver | schedule_theory.SlotSolver
    if isinstance(code, Schedule):
        solver, frames = schedule_theory.ScheduleSolver(sum_table(code)), window_of(code)
    else:
        solver = schedule_theory.SlotSolver(sum_table(code), code._period)
        frames = window_of(code) * code._period
    at_once = max(1, ERASURES_AT_ONCE // (1 + frames**2 // 2**19))
    for erased, drawn in channel:
        *parts, last = np.split(erased, range(at_once, len(erased), at_once))
        for part in parts:
            reached = int(part[-1]) + 1
            yield Outcomes(*solver.advance(part, reached), reached)
        end = drawn + window_of(code) + 1 if drawn == slots else drawn
        yield Outcomes(*solver.advance(last, end), drawn)
