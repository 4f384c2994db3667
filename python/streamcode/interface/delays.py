"""When a datagram is in time. `simulate` and `traffic_sink` must agree on that exactly."""

from typing import Any


def microseconds(time_ms: Any) -> Any:
    """Round a time, or an array of them, as a datagram carries it."""
    return (1000 * time_ms + 0.5) // 1


def is_in_time(delay_us: Any, allowed_ms: float) -> Any:
    """Both ends of the delay were rounded, so it may be a microsecond too long."""
    return delay_us <= microseconds(allowed_ms) + 1
