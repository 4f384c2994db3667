"""The channel models, one slot at a time, drawing just as the C++ does."""

import bisect
import functools
import itertools
import math
from collections import deque
from collections.abc import Callable, Iterator

from .. import _checks
from ..channels import Fading, Model, Periodic, SlidingWindow, Trace
from ..channels.markov import MarkovModel, States
from ..channels.model import check_model


def mixed(seed: int, output: int = 0) -> int:
    """An output of SplitMix64, the generator of Steele, Lea and Flood."""
    z = (seed + (output + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def random_words(seed: int) -> Iterator[int]:
    return map(functools.partial(mixed, _checks.seed(seed)), itertools.count())


def uniform_numbers(seed: int) -> Iterator[float]:
    """Return numbers in [0, 1)."""
    return ((word >> 11) / 2**53 for word in random_words(seed))


def erasures(
    model: Model, random: Iterator[float], fade_seeds: Iterator[int], clock_ms: Callable[[], float]
) -> Iterator[bool]:
    """Return an endless iterator of the model's slots, True where erased."""
    match check_model(model):
        case MarkovModel() as chain:
            states = chain._states()
            return _markov(states, _first_state(states.stationary.tolist(), random), random)
        case Periodic(burst, period):
            return (slot % period < burst for slot in itertools.count())
        case SlidingWindow(a, b, w):
            return _adversary(a, b, w, random)
        case Trace() as trace if trace.repeat:
            return itertools.cycle(trace.erased.tolist())
        case Trace() as trace:
            return itertools.chain(trace.erased.tolist(), itertools.repeat(False))
        case Fading() as fading:
            return _fading(fading, uniform_numbers(next(fade_seeds)), random, clock_ms)
    raise TypeError(f"There is no way to draw from {model!r}.")


def _fading(
    model: Fading, fades: Iterator[float], scatter: Iterator[float], clock_ms: Callable[[], float]
) -> Iterator[bool]:
    def end_of_spell(faded: bool, start_ms: float) -> float:
        mean_ms = model.fade_ms if faded else model.every_ms
        return math.nextafter(start_ms - mean_ms * math.log(1 - next(fades)), math.inf)

    cycle_ms, faded, until_ms = model.fade_ms + model.every_ms, False, -math.inf
    for slot, u in enumerate(scatter):
        rate = model.packets_per_s
        now_ms = slot * 1000 / rate if rate else clock_ms()
        if now_ms - until_ms > 1000 * cycle_ms:  # the past is forgotten
            faded = next(fades) * cycle_ms < model.fade_ms
            until_ms = end_of_spell(faded, now_ms)
        while now_ms >= until_ms:
            faded = not faded
            until_ms = end_of_spell(faded, until_ms)
        yield faded or u < model.scattered


def _markov(states: States, state: int, random: Iterator[float]) -> Iterator[bool]:
    """One draw picks the move, with staying last. Its place within that move's share erases."""
    transitions, loss, count = states.transitions.tolist(), states.loss.tolist(), len(states.loss)
    targets = [
        [to % count for to in range(i + 1, i + 1 + count) if row[to % count] > 0]
        for i, row in enumerate(transitions)
    ]
    for u in random:
        below = 0.0
        for to in targets[state]:
            if u < below + transitions[state][to] or to == targets[state][-1]:
                break
            below += transitions[state][to]
        yield loss[state] == 1 or u < below + transitions[state][to] * loss[state]
        state = to


def _first_state(shares: list[float], random: Iterator[float]) -> int:
    if len(shares) == 1:
        return 0
    return bisect.bisect(list(itertools.accumulate(shares[:-1])), next(random))


def _adversary(a: int, b: int, w: int, random: Iterator[float]) -> Iterator[bool]:
    window: deque[int] = deque()  # its erased slots
    slots = itertools.count()
    for mood in random:
        appetite = 1 if mood < 0.35 else 2 * a / w if mood < 0.65 else 0
        for slot in itertools.islice(slots, 1 + int(next(random) * 2 * w)):
            if window and window[0] <= slot - w:
                window.popleft()
            count = len(window) + 1
            allowed = count <= a or (count <= b and slot - window[0] < count)
            if erased := next(random) < appetite and allowed:
                window.append(slot)
            yield erased
