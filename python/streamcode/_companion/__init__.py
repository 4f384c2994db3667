"""What a block file cannot say to GNU Radio Companion.

Each file in grc/ hands its block to `adopt`. The programs that the Companion then writes call
the other names here, so those must not change.
"""

from .editor import adopt
from .running import Bypass, cannot_change, changing, coded_size

__all__ = ["Bypass", "adopt", "cannot_change", "changing", "coded_size"]
