"""How long the Python side takes: design, simulation, the planner and the paper's plots."""

from __future__ import annotations

import functools
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from typing import Any

import galois
import numpy as np
from gnuradio import streamcode as sc
from native import judged, ratio
from timing import alternate, seconds

SMALL_CODES = [
    (4, 8, 11, "auto"), (3, 12, 20, "A"), (10, 18, 20, "A"), (2, 11, 20, "B"), (7, 13, 18, "D"),
    (6, 13, 20, "fong-khisti"), (7, 8, 20, "fong-khisti"),
]  # fmt: skip
LARGE_CODES = [
    (2, 96, 128, "A"), (40, 90, 128, "A"), (2, 40, 128, "A"), (43, 86, 128, "B"),
    (43, 86, 128, "C"), (43, 85, 126, "D"), (3, 40, 80, "fong-khisti"),
]  # fmt: skip


def gf65536() -> Any:
    return galois.GF(2**16)


def measure() -> Iterator[list[object]]:
    for what, codes, target in (("tau <= 20", SMALL_CODES, 2), ("tau <= 128", LARGE_CODES, 30)):
        program = "from gnuradio import streamcode; streamcode.design{}".format
        slowest = max((_cold("-c", program(code), rounds=3), code) for code in codes)
        name = f"`design` from a cold start, {what}; the slowest of {len(codes)} is {slowest[1]}"
        yield [name, f"{target} s", judged(f"{slowest[0]:.2f} s", slowest[0], most=target)]

    code = sc.design(4, 8, 11, "A")
    for epsilon in (0.005, 0.04):
        model = sc.channels.GilbertElliott(5e-4, 0.5, epsilon)
        simulation = functools.partial(sc.simulate, code, model, 10**8)
        ours, numpy = alternate(
            functools.partial(seconds, simulation), lambda: seconds(_draw_uniform), rounds=5
        )
        name = f"`simulate`, 10^8 slots at epsilon = {epsilon}, over NumPy's 10^8 uniform numbers"
        yield [name, "at most 2x", f"{ratio(ours / numpy, most=2)}, {ours:.2f} s"]

    command = ("-m", "gnuradio.streamcode")
    for goal in ("--min-rate=0.5", "--target-loss=1e-5"):
        taken = _cold(*command, "plan", "--tau=11", goal, rounds=3)
        name = f"`gr_streamcode plan --tau=11 {goal}`"
        yield [name, "10 s", judged(f"{taken:.1f} s", taken, most=10)]
    with tempfile.TemporaryDirectory() as folder:
        taken = _cold(*command, "paper", "--output", folder, rounds=1)
    yield ["`gr_streamcode paper`", "60 s", judged(f"{taken:.0f} s", taken, most=60)]


def _draw_uniform() -> None:
    """NumPy at its fastest: the default generator, into a buffer that stays in the cache."""
    generator, buffer = np.random.default_rng(0), np.empty(10**5)
    for _ in range(10**3):
        generator.random(out=buffer)


def _cold(*arguments: str, rounds: int) -> float:
    def start() -> None:
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

    return alternate(lambda: seconds(start), rounds=rounds)[0]
