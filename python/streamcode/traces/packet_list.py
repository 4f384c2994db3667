"""The packet list of Wireshark or tshark, as text or CSV: its lines on RTP and on echo replies."""

import re

import numpy as np

from .._text import as_text
from .column import number
from .reading import Choices, Found
from .source import LOG_LIMIT_MIB
from .streams import Arrivals, read_stream
from .times import past_midnight, time_of_day

LIMIT_MIB = LOG_LIMIT_MIB
OPTIONS = ("wrap", "stream")
PACKET = re.compile(r"(ssrc|\(ping\) reply +id)=(0x[0-9a-f]{1,8}),\sseq=(\d{1,5})\b", re.IGNORECASE)
SECONDS = re.compile(r"(?<![\w.])\d+(\.\d{2,}|\.[1-9]|,\d{3,}(?=[\"\s;]))(?![\w.])")
ADDRESS = re.compile(r"(?<![\w.:])(\d+(?:\.\d+){3}|[0-9a-f:]{0,32}::[0-9a-f:]*)(?![\w.:])")


def recognises(head: bytes, text: str) -> bool:
    return bool(PACKET.search(text))


def read(data: bytes, choices: Choices) -> Found:
    lines = [(found, line) for line in as_text(data).split("\n") if (found := PACKET.search(line))]
    seconds = np.array([time_of_day(line[: found.start()]) for found, line in lines])
    if np.isfinite(seconds).all():
        seconds = past_midnight(seconds)
    else:
        stamps = (SECONDS.search(line, 0, found.start()) for found, line in lines)
        seconds = np.array([number(each[0].replace(",", ".") if each else "") for each in stamps])

    streams: dict[str, Arrivals] = {}
    for (found, line), time in zip(lines, seconds, strict=True):
        path = " > ".join(ADDRESS.findall(line, 0, found.start())[:2])
        name = f"{'RTP' if found[1].lower() == 'ssrc' else 'ping'} {found[2].lower()} {path}"
        streams.setdefault(name.strip(), Arrivals(2**16)).append((int(found[3]), time))
    return read_stream(streams, choices)._replace(format="Wireshark packet list")
