"""Says why a receiving block drops what it is given, and what to check if it takes nothing."""

from ..blocks.base import MALFORMED, Block, Pdu

CORRUPT_FRAMES_TO_SUSPECT = 10
CAUSES = (
    "No frame has passed yet. Each PDU must be one frame, as its sender wrote it. The usual causes "
    "are unpacked bits (one a byte), the wrong bit order, whitening that was not undone, and a MAC "
    "header or a modem's CRC left on."
)


class WiringWatch:
    def __init__(self, block: Block) -> None:
        self._block, self._has_passed = block, False
        self._corrupt = self._malformed = 0

    def note(self, message: Pdu | None, is_corrupt: bool) -> None:
        if message is None:
            self._malformed += 1
            self._block._warn_sparingly(self._malformed, MALFORMED)
        elif is_corrupt:
            self._corrupt += 1
            self._block._warn_sparingly(self._corrupt, "Dropped a corrupt frame.")
            if self._corrupt == CORRUPT_FRAMES_TO_SUSPECT:
                self.note_end()
        else:
            self._has_passed = True

    def note_end(self) -> None:
        if self._corrupt and not self._has_passed:
            self._block._warn_once(CAUSES)
