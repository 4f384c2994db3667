"""The link: any datagrams, repaired within a deadline in milliseconds.

>>> sender, receiver = Sender(deadline_ms=100, overhead=0.5), Receiver()
>>> frames = sender.send(b"hello", now_ms=0) + sender.flush(now_ms=1)
>>> [packet.payload for frame in frames[1:] for packet in receiver.receive(frame, now_ms=2)]
[b'hello']
"""

from .block_schedules import reed_solomon, whole_packets
from .planner import plan
from .receiver import Receiver
from .records import Packet, ReceiverStats, SenderStats
from .schedule import Schedule
from .sender import Sender
from .settings import load_key
from .tap_schedules import taps

__all__ = [
    "Packet",
    "Receiver",
    "ReceiverStats",
    "Schedule",
    "Sender",
    "SenderStats",
    "load_key",
    "plan",
    "reed_solomon",
    "taps",
    "whole_packets",
]
