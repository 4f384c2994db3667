"""A capture of RTP, or of our own frames."""

import itertools

from .datagrams import Capture, is_capture
from .headers import Format2, Numbered, format_1, rtp
from .reading import Choices, Found
from .source import LOG_LIMIT_MIB
from .streams import Arrivals, read_stream

LIMIT_MIB = LOG_LIMIT_MIB
OPTIONS = ("wrap", "stream")
NEAR = 1000

Streams = dict[tuple[str, str], Arrivals]
"""By name and path."""


def recognises(head: bytes, text: str) -> bool:
    return is_capture(head)


def read(data: bytes, choices: Choices) -> Found:
    capture, format_2 = Capture(data), Format2()
    ours: Streams = {}
    others: Streams = {}
    for datagram in capture:
        packet = format_1(datagram) or format_2.read(datagram)
        _add(ours, packet, datagram.path, datagram.seconds)
        _add(others, rtp(datagram), datagram.path, datagram.seconds)

    # Format 2 begins as RTP does, so what seems RTP between the ends of a link is not.
    streams = _counting(ours)
    links = {frozenset(path.split()) for _, path in streams}
    for (name, path), arrivals in _counting(others).items():
        if frozenset(path.split()) not in links:
            streams[name, path] = arrivals
    if not streams:
        raise ValueError(
            "It holds no UDP stream of RTP or of our frames. For another protocol, export its "
            "sequence numbers with `tshark -T fields`."
        )
    found = read_stream({" ".join(key): each for key, each in streams.items()}, choices)
    found = found._replace(format=capture.format)
    return found.warn("It breaks off, and is read up to there.") if capture.is_cut else found


def _add(streams: Streams, packet: Numbered | None, path: str, seconds: float) -> None:
    if packet:
        arrivals = streams.setdefault((packet.stream, path), Arrivals(packet.wrap))
        arrivals.append((packet.number, seconds))


def _counting(streams: Streams) -> Streams:
    """Other traffic can look like a header by chance, but its numbers do not count up."""

    def counts(arrivals: Arrivals) -> bool:
        numbers = list(dict.fromkeys(number for number, _ in arrivals))
        near = sum(abs(later - number) < NEAR for number, later in itertools.pairwise(numbers))
        # Packets that are this far apart are seldom out of order.
        pairs = list(zip(numbers, numbers[min(len(numbers) // 2, 16) :], strict=False))
        wrap = arrivals.wrap or 2**64
        rising = sum((later - number) % wrap < wrap / 2 for number, later in pairs)
        return near >= max(2, len(numbers) / 2) and rising > 0.75 * len(pairs)

    return {key: arrivals for key, arrivals in streams.items() if counts(arrivals)}
