"""What people call their columns. A word ends at any character that is no letter."""

import re


def _name(parts: str, words: str) -> re.Pattern[str]:
    return re.compile(f"{parts}|(?<![a-z])({words})(?![a-z])")


LOST = re.compile("lost|loss|eras|drop|miss|corrupt")
RECEIVED = _name("rec[ev]|rcv|arriv|deliver|success|valid|good|pass", "ok|rx|ack(ed)?")
SEQUENCE = _name("seq|f_?cnt|counter", "sn")
STREAM = _name(
    "ssrc|stream|flow|session|sender|source|device|dev_?(eui|addr|id)",
    "src|dst|destination|node|host|target|(src|dst)?port",
)
SESSION = re.compile("session|dev_?addr")
"""A stream that has this may restart its counter whenever this changes."""
SIZE = _name("byte|size", "len|length|bits")
RATE = re.compile(r"(/|per)[ _]?[mun]?s(ec(ond)?)?(?![a-z])")
OTHER_UNIT = _name(r"[(\[]", "min(ute)?s?|h|hours?|days?|ticks?|samples?|[kmg]i?(b|bits?|bytes?)")
PACKETS = re.compile("pkts?|packets|datagrams|frames|count|total")
_FILLING = rf"(?:[\W_]|{PACKETS.pattern}|num|unique)*"
COUNT = re.compile(rf"(.*\.)?{_FILLING}(recv|rcvd?|received|rx|se?nt|tx|transmitted){_FILLING}")
"""A whole name such as pktRecv, rx_packets or sent."""
MARKER, FLAG = re.compile("marker"), re.compile("flag|err|fail|^$")

CLOCK = _name("time(?!d?.?out)|stamp|epoch|date|zeit", "t|ts|[mun]?s|sec(ond)?s?")
EVENT = _name("arriv|rec[ev]", "rx|tx|sen[dt]")
"""Either its time, or the packet's number."""
DELAY = _name("rtt|latenc|delay|round.?trip|response", "ping|owd")
SENT = _name("start|depart", "sen[dt]|tx")
INTERVAL = re.compile("delta|jitter|gap|interval|diff|skew|ipdv")

KNOWN = re.compile(
    "|".join(["time", LOST.pattern, RECEIVED.pattern, SEQUENCE.pattern, DELAY.pattern])
)
"""Enough to tell a header from a title, or from a row of units."""
