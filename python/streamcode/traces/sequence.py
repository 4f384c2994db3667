"""From the sequence numbers that arrived to the slots that were erased."""

import numpy as np

from .reading import Found, packet_rate

MOST_SLOTS = 100_000_000
LONGEST_GAP = 1_000_000
USUAL_WRAPS = (2**8, 2**12, 2**16, 2**24, 2**32)
LONGEST_REORDERING = 3000
RUN = 8
"""So many numbers in a row show where a counter really is."""


def from_slots(
    slots: np.ndarray, seconds: np.ndarray | None = None, arrived: np.ndarray | None = None
) -> Found:
    """Return the trace from the least slot to the greatest. By default all of `slots` arrived."""
    slots = slots - slots.min()
    if (gap := int(np.diff(np.sort(slots)).max(initial=1)) - 1) > LONGEST_GAP:
        raise _too_long(gap)
    if (length := int(slots.max()) + 1) > MOST_SLOTS:
        raise ValueError(f"It spans {length:,} slots, and the limit is {MOST_SLOTS:,}.")
    erased = np.ones(length, dtype=bool)
    erased[slots if arrived is None else slots[arrived]] = False
    rate = None if seconds is None else packet_rate(slots, seconds)
    return Found(erased, "sequence", packet_rate=rate)


def unwrap(numbers: np.ndarray, wrap: int | None, lines: np.ndarray | None = None) -> np.ndarray:
    """Return each number's slot, with the first at 0. A wrap of 0 is none, and None is a guess."""
    wrap = _guess_wrap(numbers, lines) if wrap is None and lines is not None else wrap
    if wrap and int(numbers.max()) >= wrap:
        raise ValueError(f"It holds the sequence number {numbers.max()}, but wrap is {wrap}.")
    steps = _steps(numbers)
    if wrap:
        # A number stands for the slot nearest to the one before it, unless the count goes on
        # from there over old ground. Then an outage took more than half of a lap.
        steps = (steps + wrap // 2) % wrap - wrap // 2
        steps[recounts(np.cumsum(np.append(0, steps)), max(wrap // 16, 2)) - 1] += wrap
    if (gap := int(np.abs(steps.astype(float)).max(initial=0))) > MOST_SLOTS:
        raise _too_long(gap - 1)
    return np.cumsum(np.append(0, steps))


def recounts(slots: np.ndarray, least_fall: int) -> np.ndarray:
    """Return each place where the slots fall, and then run on over ones that are no gap."""
    steps = np.diff(slots)
    falls = np.flatnonzero(steps[:-2] < -least_fall) + 1
    if not falls.size:
        return falls
    is_old = np.ones(len(slots), dtype=bool)
    is_old[np.unique(slots, return_index=True)[1]] = False
    is_old |= slots < slots[0]

    def runs_on(start: int) -> bool:
        run = slice(start, start + min(RUN, slots[start - 1] - slots[start]))
        rises = slots[start] < slots[run][-1] < slots[start - 1] and min(np.diff(slots[run])) >= 0
        return rises and is_old[run].mean() > 0.5

    return falls[[runs_on(start) for start in falls]]


def _guess_wrap(numbers: np.ndarray, lines: np.ndarray) -> int:
    """Return the modulus that explains every long step back, or 0 if there is no such step."""
    top = int(numbers.max())
    modulus = 1 << top.bit_length()
    falls = np.flatnonzero(_steps(numbers) < -min(LONGEST_REORDERING, max(modulus // 2, 8)))
    is_usual = modulus in USUAL_WRAPS or top == modulus - 1
    for fall in falls:
        value, later = int(numbers[fall]), int(numbers[fall + 1])
        if not is_usual or (later - value) % modulus > max(modulus // 8, 4):
            raise ValueError(
                f"At line {lines[fall + 1]} the sequence numbers fall from {value} to {later}. "
                "Set wrap to their modulus if they wrap there, or to 0 if that packet merely came "
                "late. If the sender restarted, or several are mixed, split the file."
            )
    return modulus if falls.size else 0


def _steps(numbers: np.ndarray) -> np.ndarray:
    return np.diff(numbers.astype(np.uint64)).view(np.int64)


def _too_long(gap: int) -> ValueError:
    return ValueError(
        f"Its sequence numbers skip {gap:,} packets, and the limit is {LONGEST_GAP:,}. If they "
        "wrap, set wrap to their modulus; if the sender restarted, split the file."
    )
