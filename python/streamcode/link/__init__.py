"""The link: any datagrams, repaired within a deadline."""

from .block_schedules import reed_solomon, whole_packets
from .schedule import Schedule
from .tap_schedules import taps

__all__ = ["Schedule", "reed_solomon", "taps", "whole_packets"]
