"""Repair by a table, with one frame a slot.

A repair slot goes out as soon as it is reached. A data slot waits for a datagram, and is
skipped only when an earlier packet would otherwise miss its repair.
"""

from collections.abc import Reversible

from ...codes.schedule import Schedule
from .clock import NEVER
from .recipe import LISTED, Recipe
from .transmitter import Outgoing, Sent, Transmitter, is_due

TIMER_SLACK_MS = 2
LATE_REPAIR = (
    "At this bit_rate, not all of the schedule's repair can arrive within deadline_ms, so some "
    "datagrams get less of it. Take a longer deadline, a shorter schedule, or an overhead of "
    '"fill".'
)


class BySchedule:
    def __init__(self, out: Transmitter, schedule: Schedule) -> None:
        self.out, self.is_data = out, schedule.is_data.tolist()
        self.period, self.reach = schedule.coefficients.shape
        self.tau, self.slot = schedule.tau, 0
        self.sent: dict[int, Sent] = {}  # by slot

        # For each place in the period: its factors by how far back they go, the oldest first.
        self.rows = [
            {int(d) + 1: int(row[d]) for d in row.nonzero()[0][::-1]}
            for row in schedule.coefficients
        ]
        self.last_repair = [0] * self.period
        for place, row in enumerate(self.rows):
            for back in filter(lambda back: back <= schedule.tau, row):
                summed = (place - back) % self.period
                self.last_repair[summed] = max(self.last_repair[summed], back)
        self.recipe_bytes = 3 + 3 * max(map(len, self.rows))  # a factor and a run for each term

    @property
    def window(self) -> Reversible[Sent]:
        return self.sent.values()

    def send(self, datagram: Outgoing) -> None:
        self._run_repair_slots()
        for sent in self.out.send_data(datagram, self.recipe_bytes):
            self.sent[self.slot], sent.is_owed = sent, self.last_repair[self.slot % self.period] > 0
            self._end_slot()
            self._run_repair_slots()

    def next_ms(self) -> float:
        """When data slots must be left empty, so that the repair behind them arrives in time."""
        out, due = self.out, next((sent.due for sent in self.sent.values() if sent.is_owed), NEVER)
        if not out.options.bit_rate:
            return due
        held = list(self.sent.values())
        frame_ms = out.outlet.ms_for(out.repair_length(held, self.recipe_bytes))
        repairs = sum(not self.is_data[(self.slot + d) % self.period] for d in range(self.tau + 1))
        return due - repairs * frame_ms - TIMER_SLACK_MS

    def send_due(self, until: float) -> bool:
        """Skip data slots until some repair has gone, and say whether any has."""
        before = self.out.stats.repair_frames
        while self.out.stats.repair_frames == before and is_due(self.next_ms(), until):
            self._end_slot()
            self._run_repair_slots(skipping=True)
        return self.out.stats.repair_frames > before

    def _run_repair_slots(self, skipping: bool = False) -> None:
        while not self.is_data[place := self.slot % self.period]:
            row = self.rows[place]
            held = {
                back: self.sent[self.slot - back] for back in row if self.slot - back in self.sent
            }
            length = self.out.repair_length(list(held.values()), self.recipe_bytes)
            terms = {back: sent for back, sent in held.items() if self.out.can_save(sent, length)}
            listed = Recipe([], LISTED, listed=bytes(row[back] for back in terms))
            if terms or not skipping:
                self.out.send_repair(listed, list(terms.values()))
            for back, sent in held.items():
                if sent.is_owed and back not in terms:
                    self.out.notices.once(LATE_REPAIR)
                sent.is_owed &= back < self.last_repair[(place - back) % self.period]
            self._end_slot()

    def _end_slot(self) -> None:
        self.sent.pop(self.slot - self.reach, None)
        self.slot += 1
