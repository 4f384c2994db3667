"""Staggered diagonal embedding.

M. N. Krishnan, V. Ramkumar, M. Vajha and P. V. Kumar, "Simple Streaming Codes for Reliable,
Low-Latency Communication", IEEE Communications Letters, 2020.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import _checks
from ..codes import fields
from ..codes.bounds import MAX_TAU
from ..codes.code import as_matrix, systematic
from ..codes.convolutional import ConvolutionalCode, check_size


def staggered(G: Any, slots: Iterable[int], tau: int) -> ConvolutionalCode:
    """Embed a block code so that symbol i of each codeword lies `slots[i]` behind its start.

    The earliest k independent symbols are the message. The code's `a` and `b` are found as
    `ConvolutionalCode.from_generators` finds them.

    Args:
        G: A k x n galois array of full rank over GF(2^s). Plain integers count as GF(2^8).
        slots: n numbers from 0 to 128. Several symbols may share a slot.
        tau: The deadline in slots.

    >>> mds = [[1, 0, 0, 0, 1, 1], [0, 1, 0, 0, 1, 2], [0, 0, 1, 0, 1, 3], [0, 0, 0, 1, 1, 4]]
    >>> staggered(mds, slots=[0, 1, 4, 5, 8, 9], tau=9)
    <ConvolutionalCode staggered (a=2, b=4, tau=9), rate 2/3>
    """
    generator, tau = as_matrix("generator", G), _checks.integer("tau", tau, 1, MAX_TAU)
    if not np.iterable(slots):
        raise TypeError(f"slots must be a list of integers, not {slots!r:.60}.")
    places = np.array([_checks.integer("Each of the slots", it, 0, MAX_TAU) for it in slots])
    (k, n), field = generator.shape, type(generator)
    if len(places) != n:
        raise ValueError(f"The generator has n={n} columns, but there are {len(places)} slots.")
    check_size(field, k, n, max(tau, np.ptp(places)) if n else tau)

    order = np.argsort(places, kind="stable")
    message, parity = systematic(generator[:, order])
    places = places[order]
    generators = np.zeros((np.ptp(places) + 1, k, n), dtype=np.int64)
    generators[0, :, :k] = np.eye(k)
    i, j = np.nonzero(factors := fields.integers(parity))
    generators[np.delete(places, message)[j] - places[message][i], i, k + j] = factors[i, j]
    return ConvolutionalCode._unmeasured(field(generators), tau, "staggered")._measured()
