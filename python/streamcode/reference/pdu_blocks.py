"""The PDU blocks in pure Python. Their C++ namesakes have the documentation."""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import replace
from typing import Any

import pmt

from .. import _checks
from .._air_time import air_ms
from .._text import FilePath
from ..blocks.base import MALFORMED, NO_PDU, Pdu, PduBlock
from ..blocks.clock import SilenceTimer
from ..blocks.metadata import with_entries, without_send_time
from ..channels.model import Model
from ..channels.path import USUAL_QUEUE_MS, Path, as_path
from ..codes.code import Code
from ..codes.shorthand import CodeLike, as_code
from ..interface.records import ChannelStats, DecoderStats, EncoderStats
from .channel_base import ChannelBlock
from .decoder import Decoder
from .encoder import Encoder
from .erasure_record import ErasureRecord
from .erasures import uniform_numbers
from .frames import code_name
from .refused_frames import RefusedFrames
from .session import Arrival, Event, LostRun
from .wiring import WiringWatch

FLUSH, LOST = pmt.intern("flush"), pmt.intern("lost")
MOST_FOREIGN_CODES_LOGGED = 4
JITTER_SALT = 0x5555_5555_5555_5555


class TimedBlock(PduBlock):
    _timer: SilenceTimer

    def start(self) -> bool:
        self._set_period_ms(self._timer.period_ms)
        return super().start()

    def _set_period_ms(self, period_ms: float) -> None:
        with self._acting() as now_ms:
            self._timer.set_period_ms(period_ms, now_ms)


class pdu_encoder(TimedBlock):
    def __init__(
        self,
        code: CodeLike,
        checksum: bool = True,
        mtu: int | None = 0,
        idle_ms: float = 0,
        *,
        session: int | None = None,
    ) -> None:
        super().__init__()
        self._encoder = Encoder(as_code(code), checksum, mtu, session=session)
        self._stats = EncoderStats()
        self._mtu, self._session, self._latest_metadata = mtu, session, pmt.make_dict()
        self._timer = SilenceTimer("idle_ms", idle_ms)
        self._add_input(FLUSH, self._on_flush_message)

    def stats(self) -> EncoderStats:
        with self._lock:
            return replace(self._stats, bad_times=self._clock.bad_times)

    def code(self) -> Code:
        return self._encoder._code

    def mtu(self) -> int:
        return _checks.mtu(self._mtu)

    def max_payload(self) -> int:
        return self._encoder.max_payload

    def set_code(self, code: CodeLike, mtu: int | None = None) -> None:
        with self._acting():
            old, mtu = self._encoder, _checks.mtu(self._mtu if mtu is None else mtu)
            session = None if self._session is None else (old._session + 1) % 2**20
            new = Encoder(as_code(code), old._checksum, mtu, session=session)
            self._mtu = mtu
            if new._format.code_id != old._format.code_id:
                self._on_flush()
                self._encoder = new
                return
            old._max_payload = new.max_payload
            # Parity is as wide as the packets before it, so the wide ones must pass first.
            while mtu and old._next_frame_size(old.max_payload) > mtu:
                self._send_filler()

    def set_mtu(self, mtu: int | None) -> None:
        with self._lock:
            self.set_code(self._encoder._code, _checks.mtu(mtu))

    def idle_ms(self) -> float:
        return self._timer.period_ms

    def set_idle_ms(self, idle_ms: float) -> None:
        self._set_period_ms(idle_ms)

    def _on_message(self, message: Pdu | None) -> None:
        if message is None:
            self._stats.malformed += 1
            self._warn_sparingly(self._stats.malformed, MALFORMED)
        elif len(message.data) > self.max_payload():
            self._stats.too_long += 1
            self._warn_sparingly(
                self._stats.too_long,
                f"Dropped a PDU of {len(message.data)} bytes: the largest that fits is "
                f"{self.max_payload()}.",
            )
        else:
            self._stats.packets += 1
            self._send(message.metadata, self._encoder.encode(message.data))
            self._latest_metadata = message.metadata
            self._timer.since_ms = self._clock.now_ms

    def _on_flush(self) -> None:
        while self._encoder._fillers_due:
            self._send_filler()

    def _on_flush_message(self, _message: Any) -> None:
        self._drain()
        with self._acting():
            self._on_flush()
            self._publish_stats()

    def _next_ms(self) -> float:
        return self._timer.due_ms if self._encoder._fillers_due else math.inf

    def _on_time(self) -> None:
        self._timer.since_ms = self._clock.now_ms
        self._send_filler()
        self._publish_stats()

    def _send_filler(self) -> None:
        self._stats.fillers += 1
        self._send(without_send_time(self._latest_metadata), self._encoder._send(None))


class pdu_decoder(TimedBlock):
    def __init__(
        self,
        code: CodeLike,
        ordered: bool = True,
        timeout_ms: float = 0,
        *,
        record: FilePath | None = None,
    ) -> None:
        super().__init__()
        self._decoder = Decoder(as_code(code), ordered)
        self._decoder._notices.sink = self.logger.warn
        self._timer = SilenceTimer("timeout_ms", timeout_ms)
        self._code, self._wiring = as_code(code), WiringWatch(self)
        self._foreign_codes: set[str] = set()
        self._refused = RefusedFrames()
        self._record = ErasureRecord(record, self.logger.warn) if record else None
        self.message_port_register_out(LOST)

    def stats(self) -> DecoderStats:
        with self._lock:
            stats = self._refused.less_the_taken(self._decoder.stats)
            return replace(stats, bad_times=self._clock.bad_times)

    def code(self) -> Code:
        return self._code

    def set_code(self, code: CodeLike) -> None:
        with self._acting() as now_ms:
            is_new, self._code = self._decoder._set_code(as_code(code)), as_code(code)
            if not is_new:
                return
            early = self._refused.take(self._decoder._codes[0].format, now_ms)
            name = self._code_name()
            if early and name in self._foreign_codes:
                self.logger.info(
                    f"Now set to {name}, and decoding its last {len(early)} frames after all."
                )
            self._foreign_codes -= {name}
            for message in early:
                self._on_message(message)

    def timeout_ms(self) -> float:
        return self._timer.period_ms

    def set_timeout_ms(self, timeout_ms: float) -> None:
        self._set_period_ms(timeout_ms)

    def _on_message(self, message: Pdu | None) -> None:
        before, (_, metadata, frame) = self._decoder.stats, message or NO_PDU
        self._publish(self._decoder._decode(frame, metadata))
        after = self._decoder.stats
        if message and frame and after.frame_bytes == before.frame_bytes:
            counter = "corrupt" if after.corrupt > before.corrupt else "mismatched"
            self._refused.keep(message, counter, self._clock.now_ms)
        self._wiring.note(message, is_corrupt=after.corrupt > before.corrupt)
        if after.mismatched > before.mismatched:
            if name := self._decoder._foreign_code:
                self._report_mismatch(name)
        elif after.corrupt == before.corrupt:  # noise does not show that the link is alive
            self._timer.since_ms = self._clock.now_ms

    def _code_name(self) -> str | None:
        return code_name(self._decoder._codes[0].format.code_id)

    def _report_mismatch(self, name: str) -> None:
        if name not in self._foreign_codes and len(self._foreign_codes) < MOST_FOREIGN_CODES_LOGGED:
            self._foreign_codes.add(name)
            own = self._code_name()
            self.logger.warn(f"Dropping frames of the code {name}: this decoder is set to {own}.")

    def _on_flush(self) -> None:
        self._publish(self._decoder._flush())
        self._wiring.note_end()

    def _next_ms(self) -> float:
        return self._timer.due_ms

    def _on_time(self) -> None:
        self._timer.since_ms = math.inf
        self._on_flush()
        self._publish_stats()

    def _publish(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, LostRun):
                self._send_dict(LOST, {"slot": event.slot, "count": event.slots})
            elif isinstance(event, Arrival):
                self._note(*event)
            else:
                slot, payload, recovered, delay = event.packet
                metadata = with_entries(event.context, delay=delay, recovered=recovered, slot=slot)
                self._send(metadata, payload)

    def _note(self, session: int, slot: int, skipped: int) -> None:
        if self._record:
            if skipped:
                self._record.note(session, slot - skipped, skipped, True)
            self._record.note(session, slot, 1, False)


class pdu_erasure_channel(ChannelBlock, PduBlock):
    _ends_in_its_own_time = True

    def __init__(self, model: Model | Path, seed: int = 0) -> None:
        super().__init__(model, seed)
        self._jitter, self._free_ms = uniform_numbers(int(seed) ^ JITTER_SALT), -math.inf
        self._on_the_way: list[tuple[float, int, Pdu]] = []
        self._order = itertools.count()

    def stats(self) -> ChannelStats:
        return replace(super().stats(), bad_times=self._clock.bad_times)

    def set_model(self, model: Model | Path) -> None:
        with self._lock:
            self._path = as_path(model)
            super().set_model(self._path.model)
            self._model = model

    def _on_message(self, message: Pdu | None) -> None:
        path, now_ms = self._path, self._clock.now_ms
        begin_ms = max(now_ms, self._free_ms)
        if message is None:
            self._stats.malformed += 1
            self._warn_sparingly(self._stats.malformed, MALFORMED)
        elif begin_ms - now_ms > (USUAL_QUEUE_MS if path.queue_ms is None else path.queue_ms):
            self._stats.overflowed += 1
        else:
            on_air = len(message.data) + path.frame_cost
            self._free_ms = begin_ms + air_ms(on_air, path.bit_rate)
            self._sent_ms = (begin_ms + self._free_ms) / 2
            if not self._erases_next_slot():
                arrival_ms = self._free_ms + path.delay_ms + path.jitter_ms * next(self._jitter)
                heapq.heappush(self._on_the_way, (arrival_ms, next(self._order), message))
        self._on_time()

    def _next_ms(self) -> float:
        return self._on_the_way[0][0] if self._on_the_way else math.inf

    def _on_time(self) -> None:
        while self._next_ms() <= self._clock.now_ms:
            self._stats.passed += 1
            self._pass_on(heapq.heappop(self._on_the_way)[2])
