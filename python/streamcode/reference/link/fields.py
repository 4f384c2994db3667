"""The fields that link frames are made of."""

MAX_SPAN = 65_536
"""No frame names a symbol that is further back."""
MAX_TERMS = 4096


class Dropped(Exception):
    """A frame is of no use. It adds to a counter, and may deserve a line in the log."""

    def __init__(self, counter: str, notice: str = "") -> None:
        self.counter, self.notice = counter, notice


def require(well_formed: object) -> None:
    if not well_formed:
        raise Dropped("corrupt")


def varints(*values: int) -> bytes:
    written = bytearray()
    for value in values:
        while value >= 128:
            written.append(128 | value & 127)
            value >>= 7
        written.append(value)
    return bytes(written)


def runs_of(symbols: list[int]) -> list[range]:
    """Group rising numbers into runs."""
    runs: list[range] = []
    for symbol in symbols:
        first = runs.pop().start if runs and runs[-1].stop == symbol else symbol
        runs.append(range(first, symbol + 1))
    return runs


def write_runs(runs: list[range], head: int) -> bytes:
    written = varints(len(runs))
    for run in reversed(runs):
        gap, head = head - run.stop, run.start
        written += varints(2 * gap) if len(run) == 1 else varints(2 * gap + 1, len(run) - 2)
    return written


class Reader:
    """Takes fields from the front of some bytes, and raises Dropped if they are not there."""

    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def take(self, count: int) -> bytes:
        self.at += count
        require(self.at <= len(self.data))
        return self.data[self.at - count : self.at]

    def rest(self) -> bytes:
        return self.take(len(self.data) - self.at)

    def fixed(self, size: int) -> int:
        return int.from_bytes(self.take(size), "big")

    def varint(self, most: int = 2**49) -> int:
        value = 0
        for shift in range(0, 49, 7):
            byte = self.fixed(1)
            value |= (byte & 127) << shift
            if byte < 128:
                break
        require(byte < 128 and value <= most)
        return value

    def runs(self, head: int) -> list[range]:
        """Return them with the oldest first."""
        runs, oldest = [], max(0, head - MAX_SPAN)
        for _ in range(self.varint(MAX_TERMS)):
            gap, is_long = divmod(self.varint(), 2)
            stop = head - gap
            head = stop - (self.varint() + 2 if is_long else 1)
            require(head >= oldest)
            runs.append(range(head, stop))
        return runs[::-1]
