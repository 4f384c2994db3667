"""The flags that several commands share: the code, the channel and the path."""

import argparse
import functools
import math
import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from .. import channels
from .._output import check_writable
from ..codes.code import Code
from ..codes.convolutional import ConvolutionalCode
from ..codes.design import design
from ..traces.reading import KINDS
from .matrices import matrix
from .spec import Spec, code_file_spec

Promiser = Code | ConvolutionalCode

DEFAULT_CODE: dict[str, Any] = {"a": 4, "b": 8, "tau": 11}
CODE_FLAGS = ("a", "b", "tau", "w", "construction", "field", "code_file")

PICTURES = (".png", ".svg", ".pdf", ".eps", ".jpg")
MODELS: dict[str, Any] = {
    "gilbert-elliott": channels.GilbertElliott,
    "fritchman": channels.Fritchman,
    "bernoulli": channels.Bernoulli,
    "markov": channels.Markov,
    "periodic": channels.Periodic,
    "sliding-window": channels.SlidingWindow,
    "fading": channels.Fading,
}
PAPER_GILBERT_ELLIOTT = {"alpha": 5e-4, "beta": 0.5, "epsilon": 0.005}
PAPER_FRITCHMAN = {"alpha": 1e-4, "beta": 0.75, "epsilon": 0.005, "bad_states": 4}
TRACE_FLAGS = ("trace", "kind", "column", "wrap", "stream")
PREFIXES = {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}


def bit_rate(text: str) -> float:
    try:
        factor = PREFIXES.get(text[-1:])
        return float(text[:-1]) * factor if factor else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"give bits a second, such as 9600, 200k or 2.5M, not {text}"
        ) from None


MODEL_FLAGS: dict[str, tuple[Callable[[str], Any], str]] = {
    "alpha": (float, "probability of entering the bad state"),
    "beta": (float, "probability of leaving a bad state"),
    "epsilon": (float, "probability of an erasure in the good state"),
    "bad_states": (int, "length of the Fritchman chain"),
    "p": (float, "Bernoulli probability of an erasure"),
    "transitions": (str, "of a Markov chain: 0.99,0.01/0.3,0.7, as in MATLAB, or a CSV file"),
    "loss": (str, "of that chain, the probability of an erasure in each state: 0.01,0.6"),
    "burst": (int, "erased slots in each period"),
    "period": (int, "slots in a period"),
    "fade_ms": (float, "mean length of a fade"),
    "every_ms": (float, "mean clear time between fades"),
    "scattered": (float, "probability of an erasure between fades"),
}
PATH_FLAGS: dict[str, tuple[Callable[[str], Any], str, str]] = {
    "path_delay_ms": (float, "MS", "from the end of sending to the arrival"),
    "path_jitter_ms": (float, "MS", "each frame takes from 0 to so much longer"),
    "path_bit_rate": (bit_rate, "RATE", "frames wait in a queue for this rate: 200k, 2.5M"),
    "path_frame_cost": (float, "BYTES", "what each frame takes of that rate beyond its own size"),
    "path_queue_ms": (float, "MS", "a frame that would wait longer is dropped (default: 10,000)"),
}


def count(text: str) -> int:
    """A whole number, which may be written as 1e8."""
    if not float(text).is_integer():
        raise ValueError(text)
    return int(float(text))


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def fraction(text: str) -> Fraction:
    try:
        return Fraction(text) if "/" in text else Fraction(float(text)).limit_denominator(10**6)
    except ArithmeticError:
        raise ValueError(text) from None


def output_file(text: str) -> Path:
    """A path to write, checked now so that no long run is wasted on it."""
    try:
        check_writable(text)
    except OSError as error:
        raise argparse.ArgumentTypeError(f"{text}: {error.strerror}") from None
    return Path(text)


def picture_file(text: str) -> Path:
    if Path(text).suffix.lower() not in PICTURES:
        raise argparse.ArgumentTypeError(f"{text} must end in one of {', '.join(PICTURES)}")
    return output_file(text)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_code_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("code (default: a=4, b=8, tau=11)")
    group.add_argument("-a", "--a", type=int, help="scattered erasures to repair in a window")
    group.add_argument("-b", "--b", type=int, help="longest burst to repair")
    group.add_argument("-t", "--tau", type=int, help="deadline in slots")
    group.add_argument("-w", "--w", type=int, help="window, if not tau + 1")
    group.add_argument("--construction", help="auto, A, B, C, D, mds, martinian-trott, fong-khisti")
    group.add_argument("--field", choices=("wire", "smallest"), help="default: wire")
    group.add_argument("--code-file", metavar="FILE", help="a saved code, in place of the above")


def code_flags_given(options: argparse.Namespace) -> dict[str, Any]:
    return _given(options, CODE_FLAGS)


def code_from(options: argparse.Namespace) -> Code:
    if not isinstance(code := spec_from(options).build(), Code):
        raise ValueError(f"{code} is for analysis only, and carries no bytes.")
    return code


def spec_from(options: argparse.Namespace) -> Spec:
    given = code_flags_given(options)
    if given.pop("code_file", None) is None:
        name = given.pop("construction", "auto")
        return Spec(name, functools.partial(design, construction=name), DEFAULT_CODE | given)
    if given:
        raise ValueError(f"A code file sets the whole code, so {flag(min(given))} cannot apply.")
    return code_file_spec(options.code_file)


def add_channel_flags(
    parser: argparse.ArgumentParser, default: str, in_slots: bool = False
) -> None:
    """A command that counts slots, and has no clock, also gets --packet-rate."""
    add = parser.add_argument_group(f"channel (default: {default})").add_argument
    add("--channel", choices=MODELS, help="default: the one that the flags below fit")
    for name, (kind, meaning) in MODEL_FLAGS.items():
        add(flag(name), type=kind, help=meaning)
    add("--trace", metavar="FILE", help="a log, table or capture, in place of a model; - for stdin")
    add("--kind", choices=KINDS, help="of the trace: what a 1 means, sequence or time")
    add("--column", help="of the trace: a name, a number from 0, or all")
    add("--wrap", type=int, help="of the trace: the sequence numbers' modulus")
    add("--stream", help="of the trace: an SSRC, a port or a host, if it has several")
    if in_slots:
        add(
            "--packet-rate",
            type=positive,
            metavar="PER_SECOND",
            help="the frames, or the slots of the trace, in a second",
        )
    add("--seed", type=int, default=0, help="default: 0")


def channel_flags_given(options: argparse.Namespace) -> dict[str, Any]:
    return _given(options, ("channel", *MODEL_FLAGS, *TRACE_FLAGS))


def model_from(options: argparse.Namespace, code: Promiser | None = None) -> channels.Model:
    """Return the channel. The Markov models default to the paper's, and the adversary to `code`."""
    given = channel_flags_given(options)
    if "trace" in given:
        _refuse_others(given, set(TRACE_FLAGS), "a trace")
        return _load_trace(given.pop("trace"), given)

    parameters = {name: {field.name for field in fields(model)} for name, model in MODELS.items()}
    name = given.pop("channel", None)
    name = name or max(MODELS, key=lambda each: len(parameters[each] & given.keys()))
    _refuse_others(given, parameters[name], f"the {name} channel")
    if name == "sliding-window":
        if code is None:
            raise ValueError(
                "The sliding-window channel needs a code, so it does not apply here. The code "
                "for it is that of `design` with its a and b."
            )
        return channels.SlidingWindow(code.a, code.b, code.tau + 1)
    defaults = {"gilbert-elliott": PAPER_GILBERT_ELLIOTT, "fritchman": PAPER_FRITCHMAN}
    values = defaults.get(name, {}) | given
    needed = {field.name for field in fields(MODELS[name]) if field.default is MISSING}
    if missing := needed - values.keys():
        raise ValueError(f"The {name} channel needs {' and '.join(map(flag, sorted(missing)))}.")
    if name == "markov":
        loss = [entry for row in matrix("--loss", given["loss"]) for entry in row]
        return channels.Markov(matrix("--transitions", given["transitions"]), loss)
    return MODELS[name](**values)


def slot_model_from(options: argparse.Namespace, code: Promiser | None = None) -> channels.Model:
    """Likewise, for a command that has no clock."""
    if not isinstance(model := model_from(options, code), channels.Fading):
        return model
    if options.packet_rate is None:
        raise ValueError("Fades in milliseconds need --packet-rate, to be counted in slots.")
    return replace(model, packets_per_s=options.packet_rate)


def add_path_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("path (default: frames take no time)")
    for name, (kind, metavar, meaning) in PATH_FLAGS.items():
        group.add_argument(flag(name), type=kind, metavar=metavar, help=meaning)


def path_flags_given(options: argparse.Namespace) -> dict[str, Any]:
    return _given(options, tuple(PATH_FLAGS))


def path_from(options: argparse.Namespace, model: channels.Model) -> channels.Path:
    given = path_flags_given(options)
    for name in given.keys() & {"path_frame_cost", "path_queue_ms"}:
        if "path_bit_rate" not in given:
            raise ValueError(f"{flag(name)} counts against --path-bit-rate, and needs it.")
    return channels.Path(model, **{name.removeprefix("path_"): given[name] for name in given})


def changed(options: argparse.Namespace, **values: Any) -> argparse.Namespace:
    """Return a copy of the options, as if these flags had been given."""
    return argparse.Namespace(**vars(options) | values)


def packet_rate_from(options: argparse.Namespace, model: channels.Model) -> float | None:
    """Return --packet-rate, or else the rate that the trace's times give."""
    reading = model.reading if isinstance(model, channels.Trace) else None
    return options.packet_rate or (reading.packet_rate if reading else None)


def refuse_flags(options: argparse.Namespace, names: tuple[str, ...], what: str) -> None:
    _refuse_others(_given(options, names), set(), what)


def _load_trace(path: str, choices: Mapping[str, Any]) -> channels.Trace:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        trace = channels.Trace.load(path, **choices)
    for warning in caught:
        print(f"Warning: {warning.message}", file=sys.stderr)
    return trace


def _given(options: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    values = {name: getattr(options, name) for name in names}
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


def _refuse_others(given: Mapping[str, Any], allowed: set[str], what: str) -> None:
    if others := given.keys() - allowed:
        raise ValueError(f"{flag(min(others))} does not apply to {what}.")
