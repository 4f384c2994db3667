"""An array as np.save writes it: a list, a table, or records."""

import io
import tokenize
from dataclasses import replace

import numpy as np

from . import columns
from .column import Column
from .reading import Choices, Found
from .source import LOG_LIMIT_MIB

LIMIT_MIB = LOG_LIMIT_MIB
OPTIONS = columns.OPTIONS


def recognises(head: bytes, text: str) -> bool:
    return head.startswith(b"\x93NUMPY")


def read(data: bytes, choices: Choices) -> Found:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False).squeeze()
    except (ValueError, TypeError, SyntaxError, OverflowError, MemoryError, tokenize.TokenError):
        raise ValueError("It is a .npy file that is damaged, or holds Python objects.") from None
    if not array.size:
        raise ValueError("It holds no numbers.")
    if array.dtype.names:
        table = [_column(array[name], name, place) for place, name in enumerate(array.dtype.names)]
    elif array.ndim < 2 or choices.column == "all":
        table, choices = [_column(array.ravel())], replace(choices, column=None)
    else:
        # There are more packets than columns, whichever way the array lies.
        lists = array.T if array.shape[0] >= array.shape[1] else array
        table = [_column(values, "", place) for place, values in enumerate(lists)]
    return columns.read_columns(table, choices)._replace(format="NumPy array")


def _column(values: np.ndarray, name: str = "", place: int | None = None) -> Column:
    if values.ndim != 1 or values.dtype.kind not in "biufU":
        raise ValueError("It must hold numbers, in one dimension or two.")
    lines = np.arange(1, len(values) + 1, dtype=np.int32)
    if values.dtype.kind != "U" and ((values == 0) | (values == 1)).all():
        return Column(name.lower(), "01", values.astype(np.uint8), lines, place)
    different, codes = np.unique(values, return_inverse=True)
    words = [str(value).lower() for value in different.tolist()]
    return Column(name.lower(), words, codes, lines, place)
