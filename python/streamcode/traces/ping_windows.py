"""The log of Windows' ping: a line for each packet, with no number, in any language."""

import re

import numpy as np

from .._text import as_text
from .ping import join_runs
from .reading import Choices, Found, packet_rate
from .source import LOG_LIMIT_MIB
from .times import past_midnight, time_of_day

LIMIT_MIB = LOG_LIMIT_MIB
OPTIONS = ("stream",)

# Only the punctuation is the same in all languages. A reply over IPv6 has no TTL.
REPLY = re.compile(r"[=<]\d+ ?\S{1,4} ttl=\d|: \S{1,20}[=<]\d+ ?(ms|\u043c\u0441)$", re.MULTILINE)
HEADER = re.compile(r" \d+ \D{2,40}:$")
HOST = re.compile(r"\[(\S{1,80})\]|(?<!\S)([\w%-]*[.:][\w.:%-]*\w)(?!\S)")
SUMMARY = re.compile(r" = (\d{1,10})\D{1,40} = \d+\D{1,40} = \d+\s*(?:[(,\uff0c]|$)")
NO_PACKET = re.compile(r"^\W*$|:$| = |\(%?\d+ ?%?\s|^(\^c|control-|ctrl|strg|#|(ps )?[a-z]:\\)")
STAMP = re.compile(r"^\W?[\d/. t-]{0,12}\d:\d\d:\d\d[\d.,]*( [ap]m)?[\]: -]*")


def recognises(head: bytes, text: str) -> bool:
    lines = [line.strip() for line in text.lower().split("\n") if not line.startswith("#")]
    is_english = any(line.startswith("pinging ") and HEADER.search(line) for line in lines)
    return any(map(REPLY.search, lines)) or (is_english and "request timed out" in text.lower())


def read(data: bytes, choices: Choices) -> Found:
    runs: list[tuple[str, list[str]]] = [("", [])]
    for line in as_text(data).lower().replace("\uff1a", ":").split("\n"):
        line = line.strip()
        if HEADER.search(line):
            host = HOST.search(STAMP.sub("", line))
            runs.append((host[1] or host[2] if host else "", []))
        else:
            runs[-1][1].append(line)
    if not any(map(REPLY.search, runs[0][1])):  # what came before the first header
        del runs[0]

    hosts: dict[str, list[Found]] = {}
    for name, lines in runs:
        hosts.setdefault(name, []).append(_read_run(lines))
    return join_runs(hosts, choices)._replace(format="Windows ping log")


def _read_run(lines: list[str]) -> Found:
    # Ctrl+Break prints a summary and goes on, so only one that no reply follows ends the run.
    sent = None
    for end in reversed(range(len(lines))):
        if summary := SUMMARY.search(lines[end]):
            sent, lines = int(summary[1]), lines[:end]
        if summary or REPLY.search(lines[end]):
            break
    packets = [line for line in lines if not NO_PACKET.search(STAMP.sub("", line))]
    erased = np.array([not REPLY.search(line) for line in packets], dtype=bool)
    seconds = np.array([time_of_day(line) if STAMP.match(line) else np.nan for line in packets])
    rate = packet_rate(np.arange(len(packets)), past_midnight(seconds))
    found = Found(erased, "time", packet_rate=rate)
    if sent not in (None, len(packets)):
        return found.warn(f"Its summary counts {sent:,} packets, but it lists {len(packets):,}.")
    return found
