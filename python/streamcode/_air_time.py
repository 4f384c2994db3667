"""How long bytes take on the air. With no bit rate they take no time."""


def air_ms(byte_count: float, bit_rate: float | None) -> float:
    return byte_count * 8000 / bit_rate if bit_rate else 0


def air_bytes_in(ms: float, bit_rate: float) -> float:
    return ms * bit_rate / 8000
