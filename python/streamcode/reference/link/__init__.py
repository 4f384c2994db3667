"""The link in pure Python: the readable statement of docs/formats.md.

Either end works with the other end in C++. Read `algebra` first, then `frames`, `symbols`,
`session` and `by_clock`. Its sender has the simplest rules that honour each argument, so it
repairs less for its bytes, and "auto" does not yield to congestion.

>>> sender, receiver = Sender(deadline_ms=100, overhead=0.5), Receiver()
>>> frames = sender.send(b"hello", now_ms=0) + sender.flush(now_ms=1)
>>> [packet.payload for frame in frames[1:] for packet in receiver.receive(frame, now_ms=2)]
[b'hello']
"""

from .receiver import Receiver
from .sender import Sender

__all__ = ["Receiver", "Sender"]
