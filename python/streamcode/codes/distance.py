"""The column distance and column span of the convolutional code, from its matrix.

A lightest or shortest codeword of a `Code` can be taken to lie on one diagonal.
"""

from __future__ import annotations

from . import strength
from .code import Code, check_code
from .convolutional import ConvolutionalCode


def column_span(code: Code | ConvolutionalCode) -> int:
    """Return c_tau: one more than the longest burst that the code always repairs."""
    if isinstance(code, ConvolutionalCode):
        return 1 + code._longest_burst()
    return 1 + strength.longest_burst(check_code(code)._block, code._shape)


def column_distance(code: Code | ConvolutionalCode) -> int:
    """Return d_tau: one more than the most scattered erasures that the code always repairs.

    The search is exact, and raises ValueError where it would take more than some seconds.
    """
    if isinstance(code, ConvolutionalCode):
        least, most = code._most_scattered(code._longest_burst())
    else:
        least, most = strength.most_scattered(check_code(code)._block, code._shape, code._parity)
    if least < most:
        raise ValueError(
            f"The column distance of {code} is from {least + 1} to {most + 1}, and the search for "
            "it is too large. verify() can sample the patterns."
        )
    return most + 1
