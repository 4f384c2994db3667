"""A code or a schedule in one word: `C:4,8,11`, `midas:2,5,7`, `taps:11,1/2,3`, or a file."""

import functools
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .. import literature
from ..analysis.outcomes import Scheme
from ..codes import code_file
from ..codes.code import Code
from ..codes.convolutional import ConvolutionalCode
from ..codes.design import design
from ..codes.schedule import Origin
from ..link import Schedule, reed_solomon, taps, whole_packets

CODE_FORMS = (
    "[CONSTRUCTION:]a,b,tau, midas:a,b,tau, midas-interleaved:a,b,tau, embedded-random:a,b,tau, "
    "maximally-short:b,tau or a code file"
)
SCHEDULE_FORMS = "taps:TAU,RATE,NEAR[,STEP], rs:K,N, [CONSTRUCTION:]a,b,tau or a schedule file"
PROMISE = ("a", "b", "tau")
LITERATURE: dict[str, tuple[Callable[..., Scheme], tuple[str, ...]]] = {
    "maximally-short": (literature.maximally_short, ("b", "tau")),
    "midas": (literature.midas, PROMISE),
    "midas-interleaved": (functools.partial(literature.midas, interleaved=True), PROMISE),
    "embedded-random": (literature.embedded_random, PROMISE),
}
NO_FEC = Schedule([True], [[0]], 1, _origin=Origin("no FEC"))

_NUMBERS = r"(?:([\w-]+):)?(\d+(?:, ?\d+)+)"
_TAPS = r"(?i)taps:(\d+), ?([\d./]+), ?(\d+)(?:, ?(\d+))?"
_REED_SOLOMON = r"(?i)rs:(\d+), ?(\d+)"


class Spec(NamedTuple):
    """How to make a code or a schedule, also with another a, b or tau."""

    name: str
    make: Callable[..., Any]
    arguments: Mapping[str, Any]

    def build(self, swept: Mapping[str, Any] | None = None) -> Any:
        """A swept parameter that is none of the arguments changes nothing."""
        swept = swept or {}
        return self.make(**{key: swept.get(key, value) for key, value in self.arguments.items()})


def parse_schedule(text: str) -> Schedule:
    return schedule_spec(text).build()


def schedule_spec(text: str) -> Spec:
    """A code's short form means that code on whole packets, and it alone imports galois."""
    if match := re.fullmatch(_TAPS, text):
        arguments = {"tau": int(match[1]), "rate": match[2], "near": int(match[3])}
        return Spec("taps", taps, arguments | ({"step": int(match[4])} if match[4] else {}))
    if match := re.fullmatch(_REED_SOLOMON, text):
        return _with_any_deadline(text, reed_solomon(int(match[1]), int(match[2])))
    if code := _by_numbers(text):
        if code.name in LITERATURE:
            raise ValueError(f"{text} is for analysis only, and is no schedule. Give it as --code.")
        name = f"{code.name} on whole packets"
        return Spec(name, lambda **given: whole_packets(code.make(**given)), code.arguments)
    if not os.path.exists(text):
        raise ValueError(f"--schedule takes {SCHEDULE_FORMS}. There is no file {text!r}.")
    return _with_any_deadline(text, Schedule.load(text))


def code_spec(text: str) -> Spec:
    if code := _by_numbers(text):
        return code
    if os.path.exists(text):
        return code_file_spec(text)
    if text.lower() == "none":
        return Spec(str(NO_FEC), lambda: NO_FEC, {})
    raise ValueError(f"--code takes {CODE_FORMS}, not {text!r}. For a schedule, use --schedule.")


def is_spec(text: str) -> bool:
    return _by_numbers(text) is not None


def code_file_spec(path: str) -> Spec:
    with code_file.loading(path) as content:
        if code_file.is_convolutional(content):
            return _with_any_deadline(path, ConvolutionalCode._from_content(content))
        return _with_any_deadline(path, Code._from_record(code_file.record_in(content)))


def _by_numbers(text: str) -> Spec | None:
    if not (match := re.fullmatch(_NUMBERS, text)):
        return None
    name, numbers = match[1] or "auto", list(map(int, match[2].split(",")))
    if (family := name.lower().replace("_", "-")) in LITERATURE:
        name, (make, keys) = family, LITERATURE[family]
    else:
        make, keys = functools.partial(design, construction=name), PROMISE
    if family in ("taps", "rs") or len(numbers) != len(keys):
        return None
    return Spec(name, make, dict(zip(keys, numbers, strict=True)))


def _with_any_deadline(name: str, given: Scheme) -> Spec:
    """The matrix or the table stays as it is."""

    def make(tau: int) -> Scheme:
        if tau == given.tau:
            return given
        if isinstance(given, Code):
            return Code.from_block_code(given.generator, tau)
        if isinstance(given, ConvolutionalCode):
            return ConvolutionalCode.from_generators(given.convolutional_generators, tau)
        return Schedule(given.is_data, given.coefficients, tau)

    return Spec(name, make, {"tau": given.tau})
