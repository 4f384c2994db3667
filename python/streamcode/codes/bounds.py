"""Which parameters make sense, and the best rate that they allow."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from .. import _checks

MAX_TAU = 128
MAX_PARITY_SYMBOLS = 128


class Shape(NamedTuple):
    """An [n, k] code that repairs a erasures, or a burst of b, within tau slots."""

    a: int
    b: int
    tau: int
    k: int
    n: int

    @classmethod
    def on_the_rate_bound(cls, a: int, b: int, tau: int) -> Shape:
        return cls(a, b, tau, tau - a + 1, tau - a + 1 + b)

    @property
    def is_on_the_rate_bound(self) -> bool:
        return self == Shape.on_the_rate_bound(self.a, self.b, self.tau)


class ShapedCode:
    """What a `Code` and a `ConvolutionalCode` share: a promise, and the symbols in a slot."""

    _shape: Shape

    @property
    def a(self) -> int:
        """The scattered erasures that a window may hold."""
        return self._shape.a

    @property
    def b(self) -> int:
        """The longest burst. For a `Code` on the rate bound it is also n - k."""
        return self._shape.b

    @property
    def tau(self) -> int:
        """The deadline in slots."""
        return self._shape.tau

    @property
    def k(self) -> int:
        return self._shape.k

    @property
    def n(self) -> int:
        return self._shape.n

    @property
    def rate(self) -> Fraction:
        return Fraction(self.k, self.n)


def check_parameters(a: int, b: int, tau: int, w: int | None = None) -> tuple[int, int, int]:
    """Return a, b and the effective delay min(tau, w - 1), or name the broken rule."""
    a, b, tau = _checks.integer("a", a), _checks.integer("b", b), _checks.integer("tau", tau)
    if not 1 <= a <= b <= tau <= MAX_TAU:
        raise ValueError(
            f"A code needs 1 <= a <= b <= tau <= {MAX_TAU}, but a={a}, b={b} and tau={tau}."
        )
    if w is None:
        return a, b, tau
    w = _checks.integer("w", w)
    if w <= b:
        raise ValueError(f"A code needs b < w, or a burst never ends, but b={b} and w={w}.")
    return a, b, min(tau, w - 1)


def check_block_size(n: int, k: int, tau: int) -> None:
    """Name the rule that keeps an [n, k] code from being embedded with this deadline."""
    if not (1 <= k <= MAX_TAU and 1 <= n - k <= MAX_PARITY_SYMBOLS):
        raise ValueError(
            f"An [n, k] code needs 1 <= k <= {MAX_TAU} and 1 <= n - k <= {MAX_PARITY_SYMBOLS}, "
            f"since a diagonal has at most {MAX_TAU + MAX_PARITY_SYMBOLS} symbols, but n={n} and "
            f"k={k}." + (" Shorten it: G[s:, s:] drops s message symbols." if k > MAX_TAU else "")
        )
    if tau < k:
        raise ValueError(
            f"The first parity of a packet comes k={k} slots after it, so with tau={tau} no packet "
            f"would be recovered. Take tau from {k}; {min(n - 1, MAX_TAU)} uses the code best."
        )


def rate_bound(a: int, b: int, tau: int, w: int | None = None) -> Fraction:
    """Return the highest rate at which any code keeps the promise (Badr et al.).

    It is (T - a + 1) / (T - a + 1 + b), where T = min(tau, w - 1) is the effective delay.

    >>> rate_bound(4, 8, 11)
    Fraction(1, 2)
    """
    a, b, tau = check_parameters(a, b, tau, w)
    return Fraction(tau - a + 1, tau - a + 1 + b)


def as_rate(name: str, value: str | float | Fraction) -> Fraction | None:
    """Read "2/3", "0.8" or a number as the simple fraction that it means. None if it is none."""
    try:
        if isinstance(value, str):
            k, slash, n = value.partition("/")
            value = float(k) / float(n if slash else 1)
        return Fraction(_checks.real(name, value)).limit_denominator(10**6)
    except (ValueError, ArithmeticError):
        return None
