"""The PDU blocks in pure Python. Their C++ namesakes have the documentation."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import pmt

from .._records import DecoderStats, EncoderStats
from ..codes.code import Code
from .block_base import IN, OUT, PduBlock, SilenceTimer, read_pdu
from .channel_base import ChannelBlock
from .decoder import Decoder
from .encoder import Encoder
from .frames import code_name
from .session import Event, LostRun

FLUSH, LOST = pmt.intern("flush"), pmt.intern("lost")
MALFORMED = "Dropped a message that is not a PDU of bytes."
MOST_FOREIGN_CODES_LOGGED = 4


class TimedBlock(PduBlock):
    _timer: SilenceTimer

    def start(self) -> bool:
        self._timer.start()
        return True

    def stop(self) -> bool:
        self._timer.stop()
        return True


class pdu_encoder(TimedBlock):
    def __init__(
        self,
        code: Code,
        checksum: bool = True,
        mtu: int | None = 0,
        idle_ms: float = 0,
        *,
        session: int | None = None,
    ) -> None:
        super().__init__()
        self._encoder, self._stats = Encoder(code, checksum, mtu, session=session), EncoderStats()
        self._timer = SilenceTimer("idle_ms", idle_ms, self, self._on_idle)
        self.message_port_register_in(FLUSH)
        self.set_msg_handler(FLUSH, self._drain_and_flush)

    def stats(self) -> EncoderStats:
        with self._lock:
            return replace(self._stats)

    def max_payload(self) -> int:
        return self._encoder.max_payload

    def idle_ms(self) -> float:
        return self._timer.period_ms

    def set_idle_ms(self, idle_ms: float) -> None:
        self._timer.set_period_ms(idle_ms)

    def _on_message(self, message: Any) -> None:
        if (payload := read_pdu(message)) is None:
            self._stats.malformed += 1
            self._warn_sparingly(self._stats.malformed, MALFORMED)
        elif len(payload) > self.max_payload():
            self._stats.too_long += 1
            self._warn_sparingly(
                self._stats.too_long,
                f"Dropped a PDU of {len(payload)} bytes: the largest that fits is "
                f"{self.max_payload()}.",
            )
        else:
            self._stats.packets += 1
            self._send(pmt.car(message), self._encoder.encode(payload))
            self._timer.note_input()

    def _on_flush(self) -> None:
        while self._encoder._fillers_due:
            self._send_filler()

    def _on_idle(self) -> bool:
        if self._encoder._fillers_due and not self.nmsgs(IN):
            self._send_filler()
            self._publish_stats()
        return self._encoder._fillers_due > 0

    def _send_filler(self) -> None:
        self._stats.fillers += 1
        self._send(pmt.make_dict(), self._encoder._send(None))


class pdu_decoder(TimedBlock):
    def __init__(self, code: Code, ordered: bool = True, timeout_ms: float = 0) -> None:
        super().__init__()
        self._decoder = Decoder(code, ordered)
        self._decoder._advice.warn = self.logger.warn
        self._timer = SilenceTimer("timeout_ms", timeout_ms, self, self._on_timeout)
        self._foreign_codes: set[str] = set()
        self.message_port_register_out(LOST)

    def stats(self) -> DecoderStats:
        with self._lock:
            return self._decoder.stats

    def timeout_ms(self) -> float:
        return self._timer.period_ms

    def set_timeout_ms(self, timeout_ms: float) -> None:
        self._timer.set_period_ms(timeout_ms)

    def _on_message(self, message: Any) -> None:
        before, frame = self._decoder.stats, read_pdu(message)
        self._publish(self._decoder._decode(frame or b"", pmt.car(message) if frame else None))
        after = self._decoder.stats
        if after.corrupt > before.corrupt:
            self._warn_sparingly(after.corrupt, "Dropped a corrupt frame.")
        elif after.mismatched > before.mismatched:
            if name := self._decoder._foreign_code:
                self._report_mismatch(name)
        else:  # noise and foreign traffic do not show that the link is alive
            self._timer.note_input()

    def _report_mismatch(self, name: str) -> None:
        if name not in self._foreign_codes and len(self._foreign_codes) < MOST_FOREIGN_CODES_LOGGED:
            self._foreign_codes.add(name)
            own = code_name(self._decoder._format.code_id)
            self.logger.warn(f"Dropping frames of the code {name}: this decoder is set to {own}.")

    def _on_flush(self) -> None:
        self._publish(self._decoder._flush())

    def _on_timeout(self) -> bool:
        if self.nmsgs(IN):
            return True
        self._on_flush()
        self._publish_stats()
        return False

    def _publish(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, LostRun):
                self.message_port_pub(LOST, pmt.to_pmt({"slot": event.slot, "count": event.slots}))
                continue
            metadata, rest = pmt.make_dict(), event.context
            while rest is not None and pmt.is_pair(rest):
                metadata = pmt.dict_add(metadata, pmt.caar(rest), pmt.cdar(rest))
                rest = pmt.cdr(rest)
            for key in ("delay", "recovered", "slot"):
                value = pmt.to_pmt(getattr(event.packet, key))
                metadata = pmt.dict_add(metadata, pmt.intern(key), value)
            self._send(metadata, event.packet.payload)


class pdu_erasure_channel(ChannelBlock, PduBlock):
    def _on_message(self, message: Any) -> None:
        if read_pdu(message) is None:
            self._stats.malformed += 1
            self._warn_sparingly(self._stats.malformed, MALFORMED)
        elif not self._erases_next_slot():
            self.message_port_pub(OUT, message)
