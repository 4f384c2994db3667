"""The channel models, one slot at a time, drawing just as the C++ does."""

from __future__ import annotations

import itertools
import math
import time
from collections import deque
from collections.abc import Iterator

from .. import _checks
from ..channels import Bernoulli, Fading, Model, Periodic, SlidingWindow, Trace
from ..channels.markov import MarkovModel
from ..channels.model import check_model


def random_words(seed: int) -> Iterator[int]:
    """Return the SplitMix64 generator of Steele, Lea and Flood."""

    def mix(state: int) -> int:
        z = state % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    step = 0x9E3779B97F4A7C15
    return map(mix, itertools.count(_checks.seed(seed) + step, step))


def uniform_numbers(seed: int) -> Iterator[float]:
    """Return numbers in [0, 1)."""
    return ((word >> 11) / 2**53 for word in random_words(seed))


def erasures(model: Model, random: Iterator[float], fade_seeds: Iterator[int]) -> Iterator[bool]:
    """Return an endless iterator of the model's slots, True where erased."""
    match check_model(model):
        case Bernoulli(p):
            return (u < p for u in random)
        case MarkovModel() as chain:
            return _fritchman(*chain._as_fritchman(), next(random), random)
        case Periodic(burst, period):
            return (slot % period < burst for slot in itertools.count())
        case SlidingWindow(a, b, w):
            return _adversary(a, b, w, random)
        case Trace() as trace if trace.repeat:
            return itertools.cycle(trace.erased.tolist())
        case Trace() as trace:
            return itertools.chain(trace.erased.tolist(), itertools.repeat(False))
        case Fading() as fading:
            return _fading(fading, uniform_numbers(next(fade_seeds)), random)
    raise TypeError(f"There is no way to draw from {model!r}.")


def _fading(model: Fading, fades: Iterator[float], scatter: Iterator[float]) -> Iterator[bool]:
    def end_of_spell(faded: bool, start_ms: float) -> float:
        mean_ms = model.fade_ms if faded else model.every_ms
        return math.nextafter(start_ms - mean_ms * math.log(1 - next(fades)), math.inf)

    cycle_ms, faded, until_ms = model.fade_ms + model.every_ms, False, -math.inf
    for slot, u in enumerate(scatter):
        rate = model.packets_per_s
        now_ms = slot * 1000 / rate if rate else time.monotonic() * 1000
        if now_ms - until_ms > 1000 * cycle_ms:  # the past is forgotten
            faded = next(fades) * cycle_ms < model.fade_ms
            until_ms = end_of_spell(faded, now_ms)
        while now_ms >= until_ms:
            faded = not faded
            until_ms = end_of_spell(faded, until_ms)
        yield faded or u < model.scattered


def _fritchman(
    alpha: float,
    beta: float,
    epsilon: float,
    bad_states: int,
    start: float,
    random: Iterator[float],
) -> Iterator[bool]:
    # State 0 is the good one. The stationary weights are beta for it, and alpha for the others.
    weight = start * (beta + bad_states * alpha) - beta
    state = 0 if alpha == 0 or weight < 0 else min(bad_states, 1 + int(weight / alpha))
    for u in random:
        if state > 0:
            yield True
            state = (state + (u < beta)) % (bad_states + 1)
        elif u < alpha:  # one draw decides both the move and the erasure, independently
            yield u < alpha * epsilon
            state = 1
        else:
            yield u < alpha + (1 - alpha) * epsilon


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
