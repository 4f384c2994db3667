"""The text that fping and irtt print: a line for each packet, numbered from 0."""

import math
import re

import numpy as np

from .._text import as_text
from .ping import join_runs, plain, sent_at
from .reading import Choices, Found
from .sequence import from_slots
from .source import LOG_LIMIT_MIB
from .times import past_midnight

LIMIT_MIB = LOG_LIMIT_MIB
OPTIONS = ("stream",)

FPING = re.compile(r"(?<!\S)(?P<host>\S+)\s+: \[(?P<n>\d{1,9})\], (\d+ bytes|(?P<lost>timed out))")
FPING_SUMMARY = re.compile(r"(?<!\S)(\S+)\s+: xmt/rcv/%loss=(\d{1,9})/")
FPING_LIST = re.compile(r"(?=.*[.-])([^\s,;]+)\s+:((?: +(?:[1-9]\d*|\d+\.\d+|-)){2,})\s*")
IRTT = re.compile(r"\bseq=(?P<n>\d{1,9})(?=\s+rtt=\S+\s+(rd|sd|ipdv)=)")
IRTT_HEADER = re.compile(r"\[connecting\] connecting to (\S+)")
IRTT_SUMMARY = re.compile(r"packets sent/received: (\d{1,9})/")

Run = dict[int, float | None]
"""When each packet was sent, or NaN; None if it got no reply."""


def recognises(head: bytes, text: str) -> bool:
    lines = [line for line in plain(text).split("\n") if re.match(r"[^#a-z]*\d|\S+\s+: ", line)]
    is_list = lines and all(map(FPING_LIST.fullmatch, lines))
    return bool(is_list or FPING.search(plain(text)) or IRTT.search(plain(text)))


def read(data: bytes, choices: Choices) -> Found:
    runs: dict[str, list[Run]] = {}
    host, program = "", "fping"
    for line in plain(as_text(data)).split("\n"):
        if found := FPING.search(line):
            own, number = runs.setdefault(found["host"], [{}]), int(found["n"])
            if number in own[-1] and 2 * number < len(own[-1]):  # the count begins again
                own.append({})
            own[-1][number] = None if found["lost"] else sent_at(line, found)
        elif found := IRTT.search(line):
            program = "irtt"
            runs.setdefault(host, [{}])[-1][int(found["n"])] = sent_at(line, found)
        elif found := IRTT_HEADER.search(line):
            runs.setdefault(host := found[1], []).append({0: None})
        elif found := FPING_LIST.fullmatch(line):
            listed = {n: None if it == "-" else math.nan for n, it in enumerate(found[2].split())}
            own = runs.setdefault(found[1], [{}])
            own[-1:] = listed | own[-1], {}
        elif found := FPING_SUMMARY.search(line) or IRTT_SUMMARY.search(line):
            *named, sent = found.groups()
            own = runs.setdefault(named[0] if named else host, [{}])
            own[-1:] = dict.fromkeys((0, max(int(sent) - 1, 0))) | own[-1], {}  # its two ends
    hosts = {name: list(map(_found, filter(None, own))) for name, own in runs.items()}
    return join_runs(hosts, choices)._replace(format=f"{program} log")


def _found(run: Run) -> Found:
    answered = np.array([sent is not None for sent in run.values()])
    return from_slots(np.array([*run]), past_midnight(np.array([*run.values()], float)), answered)
