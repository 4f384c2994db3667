"""Codes for analysis only: your own convolutional code, and those of the paper's Table I.

`simulate`, `sweep` and `verify` take each of them as they take a `Code`. See docs/paper.md.

>>> midas(2, 5, 7)
<ConvolutionalCode MiDAS (a=2, b=5, tau=7), rate 21/41>
"""

from ..codes.convolutional import ConvolutionalCode
from ._embedded_random import embedded_random
from ._maximally_short import maximally_short
from ._midas import midas
from ._staggered import staggered

__all__ = ["ConvolutionalCode", "embedded_random", "maximally_short", "midas", "staggered"]
