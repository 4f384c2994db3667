"""What the codes share: MDS parities, and generic factors that are proved to keep a promise."""

import numpy as np

from .. import _native
from ..analysis.verification import PromiseSearch
from ..codes.conditions import EXHAUSTIVE_WORK
from ..codes.convolutional import ConvolutionalCode
from ..codes.fields import random_nonzero

MOST_DRAWS = 1000
MOST_WORK = 3 * EXHAUSTIVE_WORK
"""For all draws together. Each gets no more than `verify` would give it."""

INVERSES = np.array([0, *map(_native.wire_inverse, range(1, 256))], dtype=np.uint8)


def mds_parities(inputs: int, parities: int) -> np.ndarray:
    """Return a Cauchy matrix, with a row for each parity. Both counts sum to at most 256."""
    return INVERSES[np.arange(inputs, inputs + parities)[:, None] ^ np.arange(inputs)]


def with_generic_factors(
    name: str, a: int, b: int, factors: np.ndarray, dense: np.ndarray
) -> ConvolutionalCode:
    """Draw the factors where `dense` is set, from one fixed sequence, until the promise holds."""
    generator, work, failed = _native.Random(0), 0, 0
    while True:
        drawn = np.where(dense, random_nonzero(256, generator, dense.shape), factors)
        code = ConvolutionalCode(_name=name, _a=a, _b=b, _factors=drawn)
        if not failed and PromiseSearch(code, a, b).is_beyond(MOST_WORK):
            break
        search = PromiseSearch(code, a, b)
        if verdict := search.exhaust(min(EXHAUSTIVE_WORK, MOST_WORK - work)):
            return code
        work, failed = work + search.work, failed + (verdict is not None)
        if verdict is None or work > MOST_WORK or failed == MOST_DRAWS:
            break
    cause = (
        f"GF(2^8) is too small for {code}: each of {failed} draws of its factors broke the promise"
        if failed
        else f"{code} has too many patterns to prove that its drawn factors keep the promise"
    )
    raise ValueError(f"{cause}. A smaller a may fit, and up to tau=11 every a does.")
