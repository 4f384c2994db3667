"""Made-up traffic, for a user who has no capture. Each kind is the same in every run."""

from collections.abc import Callable

import numpy as np

from .. import _native
from .traffic import Traffic

DURATION_MS = 20_000


def voice() -> Traffic:
    times = np.arange(0.0, DURATION_MS, 20)
    sizes = 60 + _native.Random(0).below(61, len(times))
    return Traffic(times, sizes, "voice, made up: 60 to 120 bytes every 20 ms")


def video() -> Traffic:
    """Each picture leaves in one clump, and every sixtieth is a key picture."""
    pictures = 5000 + _native.Random(0).below(10_000, 30 * DURATION_MS // 1000)
    pictures[::60] *= 4
    times, sizes = np.array(
        [
            (number * 1000 / 30 + 0.01 * piece, min(1400, size - start))
            for number, size in enumerate(map(int, pictures))
            for piece, start in enumerate(range(0, size, 1400))
        ]
    ).T
    return Traffic(times, sizes.astype(int), "video, made up: 30 pictures a second, in clumps")


def telemetry() -> Traffic:
    random, count = _native.Random(0), DURATION_MS // 10
    times = np.sort(random.below(1000 * DURATION_MS, count)) / 1000
    sizes = np.array([20, 40, 40, 40, 40, 40, 50, 75, 75, 250])[random.below(10, count)]
    return Traffic(times - times[0], sizes, "telemetry, made up: 20 to 250 bytes at random times")


TYPICAL: dict[str, Callable[[], Traffic]] = {"voice": voice, "video": video, "telemetry": telemetry}
