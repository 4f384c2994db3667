"""Checks of arguments, with errors that name the argument, the rule and the value."""

import numbers
import operator
import os
from typing import Any, TypeVar

MAX_PAYLOAD_BYTES = 65_000

T = TypeVar("T")


def integer(name: str, value: Any, least: int = -(2**63), most: int = 2**63 - 1) -> int:
    """Return the value as an int. A float such as 1e8, or a slider's 3.0, is one too."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}.")
    whole = operator.index(value)
    if not least <= whole <= most:
        has_no_top = whole < least and most >= 2**63 - 1
        rule = f"at least {least}" if has_no_top else f"from {least} to {most}"
        raise ValueError(f"{name} must be {rule}, not {whole}.")
    return whole


def real(name: str, value: Any) -> float:
    if isinstance(value, float):  # the usual case, and much quicker to tell
        return float(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}.")
    return float(value)


def flag(name: str, value: Any) -> bool:
    """A size or a time in the place of a flag is a slip, not True."""
    if value not in (True, False):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def instance(name: str, value: Any, kind: type[T], example: str) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, such as {example}, not {value!r}.")
    return value


def seed(value: Any) -> int:
    return integer("seed", value, 0, 2**64 - 1)


def session(value: Any) -> int | None:
    return None if value is None else integer("session", value, 0, 2**20 - 1)


def packet_bytes(value: Any) -> int:
    return integer("packet_bytes", value, 1, MAX_PAYLOAD_BYTES)


def mtu(value: Any) -> int:
    """Return 0 for no limit."""
    return 0 if value is None else integer("mtu", value, 0)


def as_bytes(name: str, value: Any) -> bytes:
    if type(value) is bytes:
        return value
    try:
        return memoryview(value).tobytes()
    except TypeError:
        raise TypeError(f"{name} must be bytes-like, not {type(value).__name__}.") from None


def not_overwritten(name: str, read: Any, *written: Any) -> None:
    """Refuse to write over a file that is being read. Any of the paths may be None."""
    for path in filter(None, written):
        if read and all(map(os.path.isfile, (read, path))) and os.path.samefile(read, path):
            raise ValueError(
                f"{path} is {name}, and would be overwritten. Give the output a file of its own."
            )
