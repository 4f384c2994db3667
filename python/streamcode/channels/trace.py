"""A measured pattern of erasures."""

from __future__ import annotations

import warnings
from functools import cached_property
from typing import Any

import numpy as np

from .. import _checks, _native
from .._printable import printable
from .._text import FilePath
from ..traces import read_trace
from ..traces.reading import Choices, Reading
from .markov import GilbertElliott
from .model import Model, as_pattern, burst_lengths
from .trace_fit import fit_gilbert_elliott


class Trace(Model):
    """Replays a pattern, 1 or True where erased, whatever the seed.

    After its end it erases nothing, or starts again if `repeat` is set.
    """

    def __init__(self, erased: Any, repeat: bool = False) -> None:
        self._erased = as_pattern("A trace", erased)
        self._erased.flags.writeable = False
        self._repeat = _checks.flag("repeat", repeat)
        self._reading: Reading | None = None
        _native.check_model(_native.Trace(self._erased[:1].tobytes(), False))

    @classmethod
    def load(
        cls,
        path: FilePath,
        *,
        kind: str | None = None,
        column: int | str | None = None,
        wrap: int | None = None,
        stream: int | str | None = None,
        repeat: bool = False,
    ) -> Trace:
        """Read a list, a table, a ping log, a capture, JSON or an array; see docs/traces.md.

        The options are needed only where a file is ambiguous, and the ValueError says which. A
        reading that is possible but doubtful gives a UserWarning.

        Args:
            path: The file, which may be gzip, or "-" for standard input.
            kind: "lost" if 1 means lost, "received" if 1 means received, "sequence" for the
                numbers that arrived, or "time" if a packet with no time was lost.
            column: The table's column, by name or counted from 0; "all" reads row after row.
            wrap: The modulus of the sequence numbers, or 0 if they never wrap.
            stream: Words of one stream's name, such as its SSRC, port or host.
            repeat: As for `Trace`.
        """
        try:
            erased, reading = read_trace(path, Choices(kind, column, wrap, stream))
            trace = cls(erased, repeat)
        except ValueError as error:
            raise ValueError(printable(f"Cannot load the trace {path}. {error}")) from None
        for warning in reading.warnings:
            warnings.warn(printable(f"The trace {path}: {warning}"), stacklevel=2)
        trace._reading = reading
        return trace

    @property
    def reading(self) -> Reading | None:
        """How `load` read the file, or None if the trace came from none."""
        return self._reading

    @property
    def erased(self) -> np.ndarray:
        return self._erased

    @property
    def repeat(self) -> bool:
        return self._repeat

    @property
    def loss_rate(self) -> float:
        """The fraction of the trace's own slots that are erased."""
        return len(self._erased_slots) / len(self)

    @property
    def bursts(self) -> np.ndarray:
        """The length of each run of erased slots."""
        return burst_lengths(self._erased)

    @property
    def mean_burst(self) -> float:
        return float(self.bursts.mean()) if self._erased.any() else 0.0

    def fit(self) -> GilbertElliott:
        """Return the Gilbert-Elliott model under which this trace is most likely."""
        return fit_gilbert_elliott(self._erased)

    def __len__(self) -> int:
        return len(self._erased)

    def __repr__(self) -> str:
        return f"<Trace of {len(self):,} slots, {len(self._erased_slots):,} erased>"

    @cached_property
    def _erased_slots(self) -> np.ndarray:
        return np.flatnonzero(self._erased).astype(np.int64)

    def _to_native(self) -> Any:
        return _native.Trace(self._erased.tobytes(), self._repeat)


def warn_past_the_end(model: Model, slots: int) -> None:
    """For a public function that uses that many slots of the model."""
    if isinstance(model, Trace) and not model.repeat and slots > len(model):
        warnings.warn(
            f"The trace has only {len(model):,} of the {slots:,} slots. It erases none of the "
            "others, so the loss comes out too low. Shorten the run, or take repeat=True.",
            stacklevel=3,
        )
