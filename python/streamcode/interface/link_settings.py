"""The checked arguments of the link's two ends, for classes, blocks and commands alike."""

from __future__ import annotations

import inspect
import math
import os
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Concatenate, Literal, ParamSpec, TypeVar

from .. import _checks, _native
from .._text import FilePath
from ..codes.schedule import Schedule, native_schedule

KEY_BYTES = 32
Overhead = float | Literal["auto", "fill"]
NAMED_OVERHEADS = {"auto": None, "fill": math.inf}
"""As C++ has them: link::automatic and link::fill."""

Arguments = ParamSpec("Arguments")
Options = TypeVar("Options")


def load_key(path: FilePath) -> bytes:
    """Read a key file: 32 bytes, as `gr_streamcode keygen` writes, or 64 hexadecimal digits."""
    return _native.link.load_key(os.fsencode(path))


@dataclass
class SenderOptions:
    """The arguments of every sender. `link.Sender` describes them."""

    deadline_ms: float = 100
    overhead: Overhead = 0.5
    mtu: int = 1472
    _: KW_ONLY
    schedule: Schedule | None = None
    link_id: int = 0
    key: bytes | None = field(default=None, repr=False)
    pad: bool = False
    max_overhead: float = 1.0
    session: int | None = None
    first_number: int = 0
    bit_rate: float | None = None
    frame_cost: float = 0
    pack: bool = False

    def __post_init__(self) -> None:
        self.link_id, self.key = _shared(self.link_id, self.key)
        self.pad, self.pack = _checks.flag("pad", self.pad), _checks.flag("pack", self.pack)
        self.first_number = _checks.integer("first_number", self.first_number, 0, 2**48)
        if self.session is not None:
            self.session = _checks.integer("session", self.session, 0, 2**32 - 1)
        self.mtu = _checks.integer("mtu", self.mtu)
        if not 0 < self.mtu < 64:  # C++ has a remedy for those
            _checks.integer("mtu", self.mtu, 64, 65_507)
        self.to_native()

    def to_native(self) -> _native.link.SenderOptions:
        converted = {
            "deadline_ms": _checks.real("deadline_ms", self.deadline_ms),
            "overhead": _native_overhead(self.overhead),
            "max_overhead": _checks.real("max_overhead", self.max_overhead),
            "schedule": None if self.schedule is None else native_schedule(self.schedule),
            "bit_rate": None if self.bit_rate is None else _checks.real("bit_rate", self.bit_rate),
            "frame_cost": _checks.real("frame_cost", self.frame_cost),
        }
        return _native.link.SenderOptions(vars(self) | converted)


@dataclass
class ReceiverOptions:
    """The arguments of every receiver. `link.Receiver` describes them."""

    ordered: bool = True
    _: KW_ONLY
    link_id: int = 0
    key: bytes | None = field(default=None, repr=False)
    report: bool = False

    def __post_init__(self) -> None:
        self.link_id, self.key = _shared(self.link_id, self.key)
        self.ordered = _checks.flag("ordered", self.ordered)
        self.report = _checks.flag("report", self.report)

    def to_native(self) -> _native.link.ReceiverOptions:
        return _native.link.ReceiverOptions(vars(self))


def made_from(
    options: Callable[Arguments, Options],
) -> Callable[[Callable[[Any, Options], None]], Callable[Concatenate[Any, Arguments], None]]:
    """Give an `__init__` that takes a dataclass of options the arguments of that dataclass."""

    def decorate(init: Callable[[Any, Options], None]) -> Any:
        def __init__(self: Any, *args: Any, **keywords: Any) -> None:
            init(self, options(*args, **keywords))

        vars(__init__)["__signature__"] = inspect.signature(vars(options)["__init__"])
        return __init__

    return decorate


def _native_overhead(overhead: Overhead) -> float | None:
    if isinstance(overhead, str) and overhead in NAMED_OVERHEADS:
        return NAMED_OVERHEADS[overhead]
    if isinstance(overhead, str) or _checks.real("overhead", overhead) == math.inf:
        raise ValueError(
            f'overhead must be "fill", a number (0.5 is 50%) or "auto", not {overhead!r}.'
        )
    return float(overhead)


def _shared(link_id: int, key: bytes | None) -> tuple[int, bytes | None]:
    """Check what the two ends must share."""
    if key is not None and len(key := _checks.as_bytes("key", key)) != KEY_BYTES:
        raise ValueError(
            f"key must have {KEY_BYTES} bytes, not {len(key)}. `gr_streamcode keygen FILE` "
            "writes one, and link.load_key(FILE) reads it."
        )
    return _checks.integer("link_id", link_id, 0, 2**32 - 1), key


class Adjustable:
    """A sender or its block, whose settings may change while it runs."""

    _options: SenderOptions

    def _change(self, **setting: Any) -> None:
        self._apply(changed := replace(self._options, **setting))
        self._options = changed

    def _apply(self, options: SenderOptions) -> None:
        """Take options that have been checked."""
        raise NotImplementedError


def _setting(name: str) -> Any:
    return property(
        lambda self: getattr(self._options, name),
        lambda self, value: self._change(**{name: value}),
        doc="Set it at any time.",
    )


class SenderBase(Adjustable):
    """Shows a sender's settings as attributes."""

    deadline_ms = _setting("deadline_ms")
    overhead = _setting("overhead")
    mtu = _setting("mtu")
    max_overhead = _setting("max_overhead")
    schedule = _setting("schedule")
    bit_rate = _setting("bit_rate")
    frame_cost = _setting("frame_cost")
