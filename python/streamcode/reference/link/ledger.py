"""The counters, gauges and events, which a receiver's sessions keep together."""

from dataclasses import replace

from ...interface.link_records import ReceiverStats
from .clock import NOMINAL_HEADER_BYTES, Clock, Gauge
from .events import Delivery, Event, Loss


class Ledger:
    def __init__(self) -> None:
        self.clock, self.stats = Clock(), ReceiverStats()
        self.erased, self.lost, self.spent, self.delay = (Gauge(self.clock) for _ in range(4))
        self.events: list[Event] = []

    def read(self) -> ReceiverStats:
        return replace(
            self.stats,
            loss_before=self.erased.value(most=1),
            loss_after=self.lost.value(most=1),
            overhead=self.spent.value(),
            delay_ms=self.delay.value(),
        )

    def deliver(self, delivery: Delivery, delay_ms: float) -> None:
        packet = delivery.packet
        nominal = len(packet.payload) + NOMINAL_HEADER_BYTES
        self.stats.recovered += packet.recovered
        self.stats.received += not packet.recovered
        self.lost.add(0, 1)
        self.spent.add(-nominal, nominal)
        self.delay.add(delay_ms, 1)
        self.events.append(delivery)

    def tell_of(self, loss: Loss) -> None:
        match self.events[-1:]:
            case [Loss(loss.session, first, count)] if first + count == loss.first:
                self.events[-1] = Loss(loss.session, first, count + loss.count)
            case _:
                self.events.append(loss)
