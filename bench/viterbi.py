"""gr-fec's K = 7 Viterbi decoder, called with no flowgraph."""

from __future__ import annotations

import ctypes

import numpy as np
from gnuradio import fec

FRAME_BITS = 8 * 4095
"""So long that a call costs next to nothing."""


class Viterbi:
    def __init__(self, bits: int) -> None:
        self._calls = bits // FRAME_BITS
        self.bits = self._calls * FRAME_BITS
        self._decoder = fec.cc_decoder.make(FRAME_BITS, 7, 2, [109, 79], 0, 0, fec.CC_TERMINATED)
        symbols = np.random.default_rng(0).integers(0, 256, 2 * (FRAME_BITS + 6), np.uint8)
        self._arrays = symbols, np.empty(FRAME_BITS, np.uint8)

    def run(self) -> None:
        """Decode `bits` of the user's."""
        capsule = ctypes.PYFUNCTYPE(ctypes.py_object, *[ctypes.c_void_p] * 3)(
            ("PyCapsule_New", ctypes.pythonapi)
        )
        buffers = [capsule(each.ctypes.data, None, None) for each in self._arrays]
        for _ in range(self._calls):
            self._decoder.generic_work(*buffers)
