"""The log of a ping that numbers its packets: Linux, macOS, the BSDs and BusyBox."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from .._text import as_text
from .reading import Choices, Found
from .sequence import from_slots, unwrap
from .source import LOG_LIMIT_MIB
from .streams import choose
from .times import past_midnight, time_of_day

LIMIT_MIB = LOG_LIMIT_MIB
OPTIONS = ("wrap", "stream")
WRAP = 2**16

# iputils translates its words, in some languages even "icmp_seq". Lines are in lower case.
HEADER = re.compile(r"\bping6?(?: ([^\s(]+) ?\(|\(\d+=.{0,80}--> (\S+))")
FROM_ZERO = re.compile(r"\)( from \S+)?: \d+ data bytes|ping6\(")
NUMBERED = re.compile(r"(?:icmp_[sr]eq[= ]|: seq=|: [^\s=]{1,30}=(?=\d+ [^\s=]+=\d))(\d{1,10})")
ANSWERED = re.compile(r"[ ,.]+[^\s=]+=(?!.*bad checksum)")
ROUND_TRIP = re.compile(r"[=\s](\d{1,9}(?:[.,]\d+)?) ?(ms|\u043c\u0441)\b")
BARE_REPLY = re.compile(r"\d+ bytes.*=\d+\s*")
FAILED = re.compile(r"^(ping6?|connect): ", re.MULTILINE)
SUMMARY = re.compile(r"(?<!\S)(\d{1,10}) [^\d,=]{3,40}, (\d{1,10}) ([^\d,=]{3,40}),.{0,80}%")
DURATION = re.compile(r" (\d{1,12}) ?ms\s*$")
STAMP = re.compile(r"\W?(\d{9,10}(?:[.,]\d+)?)\b")


@dataclass
class Run:
    """One run of ping. A packet may be named twice: as overdue, and as answered."""

    host: str = ""
    first: int | None = None
    packets: list[tuple[int, bool, float, int]] = field(default_factory=list)
    summary: re.Match[str] | None = None


def recognises(head: bytes, text: str) -> bool:
    text = re.sub(r"(?m)^[ \t]*(#|%|//).*", "", plain(text))
    is_numbered = re.search(r"icmp_[sr]eq[= ]\d|: [^\s=]{1,30}=\d+ (ident=\d+ )?ttl=", text)
    is_iputils = re.search(r"\bping .{1,300} \d+\(\d+\) ", text)
    is_empty = FAILED.search(text) and not re.search(r"(?m)^\d", text)
    return bool(
        is_numbered or is_iputils or is_empty or (HEADER.search(text) and SUMMARY.search(text))
    )


def read(data: bytes, choices: Choices) -> Found:
    runs = [Run()]
    for place, line in enumerate(plain(as_text(data)).split("\n"), 1):
        if found := NUMBERED.search(line):
            if runs[-1].summary:
                runs.append(Run(runs[-1].host))
            answered = bool(ANSWERED.match(line, found.end()) or BARE_REPLY.fullmatch(line))
            seconds = sent_at(line, found) if answered else math.nan
            runs[-1].packets.append((int(found[1]) % WRAP, answered, seconds, place))
        elif found := HEADER.search(line):
            runs.append(Run(found[1] or found[2], 0 if FROM_ZERO.search(line) else 1))
        elif found := SUMMARY.search(line):
            runs[-1].summary = found

    hosts: dict[str, list[Found]] = {}
    for run in runs:
        if run.packets or run.summary:
            hosts.setdefault(run.host, []).append(_read_run(run, choices.wrap))
    return join_runs(hosts, choices)._replace(format="ping log")


def plain(text: str) -> str:
    """In lower case, with a web page's spaces made plain, and with none around an equals sign."""
    return re.sub(" ?= *", "=", text.lower().replace("\xa0", " "))


def join_runs(hosts: dict[str, list[Found]], choices: Choices) -> Found:
    """Return the runs to one host, end to end."""
    erased = {host: np.concatenate([run.erased for run in runs]) for host, runs in hosts.items()}
    if not erased or erased[host := choose(erased, choices.stream)].all():
        raise ValueError("It is a ping log with no reply, or none in a form that is known.")
    longest = max(hosts[host], key=lambda run: len(run.erased))
    warnings = tuple(warning for run in hosts[host] for warning in run.warnings)
    return longest._replace(erased=erased[host], stream=host[:160], warnings=warnings[:1])


def _read_run(run: Run, wrap: int | None) -> Found:
    sent, received = (int(run.summary[1]), int(run.summary[2])) if run.summary else (0, 0)
    if received and not any(answered for _, answered, _, _ in run.packets):
        raise ValueError("It has ping's summary, but no line for each reply. Leave out -q and -f.")
    first = run.first
    if first is None and run.summary:
        first = 0 if "packets received" in run.summary[3] else 1

    # Only the header and the summary tell of losses before the first reply and after the last.
    is_whole = run.first is not None or len(run.packets) >= received > 0 or not run.packets
    packets = ([(first, False, math.nan, 0)] if is_whole else []) + run.packets
    numbers, answered, seconds, lines = map(np.array, zip(*packets, strict=True))
    slots = unwrap(numbers, WRAP if wrap is None and is_whole else wrap, lines)
    if is_whole and slots.max() < sent - 1:
        slots, answered = np.append(slots, sent - 1), np.append(answered, False)
        seconds = np.append(seconds, math.nan)
    found = from_slots(slots, past_midnight(seconds), answered)

    duration = run.summary and DURATION.search(run.summary.string)
    if not found.packet_rate and duration and int(duration[1]) and sent > 1:
        found = found._replace(packet_rate=float(f"{1000 * (sent - 1) / int(duration[1]):.4g}"))
    if run.summary and (replies := int((~found.erased).sum())) != received:
        return found.warn(f"Its summary counts {received:,} replies, but it lists {replies:,}.")
    return found


def sent_at(line: str, number: re.Match[str]) -> float:
    """Return when the packet of a reply left, or NaN.

    That is the time that -D, --apple-time or a shell loop put before the line, less the round trip.
    """
    stamp, trip = STAMP.match(line), ROUND_TRIP.search(line, number.end())
    came = float(stamp[1].replace(",", ".")) if stamp else time_of_day(line[: number.start()])
    return came - (float(trip[1].replace(",", ".")) / 1000 if trip else 0)
