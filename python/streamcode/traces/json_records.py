"""JSON and JSON Lines: records, lists under names, and what irtt and tshark write."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._text import as_text
from . import columns, times
from .column import TRUTH, Column, distinct
from .reading import Choices, Found
from .source import LOG_LIMIT_MIB

LIMIT_MIB = LOG_LIMIT_MIB
OPTIONS = columns.OPTIONS
MOST_FIELDS = 256
START = re.compile(r'\s*(\[\s*)?\{\s*"')
REMARK = re.compile(r"^(#|//|```).*", re.MULTILINE)
NEXT_VALUE = re.compile(r"[^\s,\x1a]")
TSHARK_FIELD = re.compile(r"(rtp[._](seq|ssrc)|frame[._]time_(epoch|relative))$")

Record = dict[str, Any]


def recognises(head: bytes, text: str) -> bool:
    return bool(START.match(REMARK.sub("", text)))


def read(data: bytes, choices: Choices) -> Found:
    try:
        documents, is_cut = _documents(REMARK.sub("", as_text(data)))
        name, records = _records(documents)
        table = _columns([dict(_fields(record)) for record in records])
    except RecursionError:
        raise ValueError("Its JSON is nested too deeply.") from None
    found = columns.read_columns(table, choices)._replace(format=name)
    return found.warn("Its last line is cut short, and is left out.") if is_cut else found


def _documents(text: str) -> tuple[list[Any], bool]:
    """Return the values that follow one another, and whether a writer stopped within the last."""
    documents: list[Any] = []
    decoder, end = json.JSONDecoder(object_hook=_shorten), 0
    while found := NEXT_VALUE.search(text, end):
        start = found.start()
        try:
            document, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            if documents and "\n" not in text[start:].rstrip():
                return documents, True
            raise ValueError(f"Line {error.lineno} is no valid JSON: {error.msg}.") from None
        documents.append(document)
    return documents, False


def _shorten(record: Record) -> Record:
    """Keep what matters of a packet of irtt or tshark, which has dozens of fields."""
    if record.keys() >= {"seqno", "lost", "timestamps"}:
        sent = dict(_fields(record["timestamps"])).get("client.send.wall")
        # Beside "true" and "false", there are "true_up" and "true_down".
        return {"sent_ns": sent, "lost": str(record["lost"]).lower().startswith("true")}
    if "layers" in record:
        fields = ((TSHARK_FIELD.search(name), value) for name, value in _fields(record["layers"]))
        return {"layers": {name[0]: value for name, value in fields if name}}
    return record


def _records(documents: list[Any]) -> tuple[str, list[Any]]:
    name, records = "JSON Lines", documents
    if len(documents) == 1:
        name, records = "JSON", documents[0]
    if isinstance(records, dict):
        name = "irtt JSON" if "round_trips" in records else name
        records = records["round_trips"] if "round_trips" in records else _longest_lists(records)
    if not isinstance(records, list) or not records:
        raise ValueError(f"Its {name} has no list of packets.")
    sources = (each.get("_source", each) for each in records if isinstance(each, dict))
    if layers := [
        each["layers"] for each in sources if isinstance(each, dict) and "layers" in each
    ]:
        if not any(field.endswith("seq") for each in layers for field in each):
            raise ValueError("It is tshark's JSON with no RTP in it. Give the capture itself.")
        return "tshark JSON", layers
    return name, records


def _longest_lists(document: Record) -> list[Any]:
    lists = {name: value for name, value in _fields(document) if isinstance(value, list)}
    length = max(map(len, lists.values()), default=0)
    lists = {name: value for name, value in lists.items() if len(value) == length}
    rows = [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    only = next(iter(lists.values())) if len(lists) == 1 else [None]
    return only if only and isinstance(only[0], dict) else rows


def _fields(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _fields(inner, f"{name}.{key}" if name else key)
    elif isinstance(value, list) and len(value) == 1:
        yield from _fields(value[0], name)
    else:
        yield name, value


def _columns(records: list[Record]) -> list[Column]:
    fields = dict.fromkeys(name for record in records for name in record)
    if not 0 < len(fields) <= MOST_FIELDS:
        raise ValueError(f"Its records have {len(fields):,} fields, and not 1 to {MOST_FIELDS}.")
    lines = np.arange(1, len(records) + 1)

    def column(place: int, name: str) -> Column:
        words, codes = distinct([str(record.get(name, "")).lower() for record in records])
        return Column(name.lower(), [TRUTH.get(word, word) for word in words], codes, lines, place)

    return [times.without_units(column(place, name)) for place, name in enumerate(fields)]
