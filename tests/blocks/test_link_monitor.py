"""The monitor, with either kind of decoder."""

import pmt
import pytest
from gnuradio import blocks
from gnuradio import streamcode as sc
from gnuradio.streamcode.channels import Periodic
from helpers.flowgraph import Chain, post
from helpers.support import payloads

NAMES = ("loss_before", "loss_after", "overhead", "delay_ms")
HOUR_MS = 3_600_000


class Watch:
    """A monitor, with a sink on each of its message ports."""

    def __init__(self, chain=None, **settings):
        self.monitor = sc.link_monitor(**{"period_ms": 5, "window_ms": HOUR_MS} | settings)
        self.chain = chain or Chain(sc.link_receiver())
        self.chain.graph.msg_connect(self.chain.row[-1], "stats", self.monitor, "stats")
        self.sinks = [self.chain.tap(self.monitor, name) for name in NAMES]

    def tell(self, **figures):
        post(self.monitor, [pmt.to_pmt({"recovered": 0, "lost": 0} | figures)], "stats")

    def wait_for(self, condition):
        """Return the first reading from now on that meets the condition."""
        for count in range(now := len(self.sinks[0].messages), now + 10_000):
            for sink in self.sinks:
                sink.wait_for(count + 1)
            reading = [pmt.to_double(pmt.cdr(sink.messages[count])) for sink in self.sinks]
            if condition(reading):
                return reading
        raise AssertionError(f"the reading stayed at {reading}")


def test_a_link_receiver_is_read(impl):
    sender = sc.link_sender(10_000, schedule=sc.link.reed_solomon(4, 8))
    receiver = impl.link_receiver()
    watch = Watch(
        Chain(sender, sc.pdu_erasure_channel(Periodic(1, 9)), receiver), outage_ms=HOUR_MS
    )
    with watch.chain.running():
        post(sender, payloads(72, [1000]))
        _, after, _, delay_ms = watch.wait_for(lambda r: r[0] == 11 and 95 < r[2] < 105)
    assert after == 0 <= delay_ms


def test_a_pdu_decoder_is_read(impl):
    code = sc.design(4, 8, 11)
    row = sc.pdu_encoder(code), sc.pdu_erasure_channel(Periodic(1, 10)), impl.pdu_decoder(code)
    watch = Watch(Chain(*row), outage_ms=HOUR_MS, rounded=False)
    with watch.chain.running():
        post(row[0], payloads(120, [800]))
        before, after, overhead, _ = watch.wait_for(lambda reading: reading[3] > 0)
    assert (before, after, overhead) == (pytest.approx(10, abs=1), 0, pytest.approx(105, abs=12))


def test_silence_is_an_outage_even_with_noise_and_ends_with_it():
    watch = Watch(outage_ms=30, window_ms=1)
    with watch.chain.running():
        for turn in (1, 2):
            watch.wait_for(lambda reading: reading == [100, 100, 0, 0])
            figures = {"received": 80 * turn, "recovered": 15 * turn, "lost": 5 * turn}
            watch.tell(**figures, overhead=0.5, delay_ms=7.0)
            watch.wait_for(lambda reading: reading == [20, 5, 50, 7])
        watch.wait_for(lambda reading: watch.tell(**figures, corrupt=1) or reading[1] == 100)


def test_old_losses_leave_the_window():
    watch, totals = Watch(outage_ms=HOUR_MS, window_ms=30), iter(range(10, 10**6, 10))
    with watch.chain.running():
        watch.tell(received=5, lost=5)
        watch.wait_for(lambda reading: reading[1] == 50)
        watch.wait_for(lambda r: watch.tell(received=next(totals), lost=5) or r[1] == 0)


def test_the_streams_scroll_and_other_messages_are_dropped(capfd):
    watch, curves = Watch(points=3, outage_ms=HOUR_MS), [blocks.vector_sink_f() for _ in range(2)]
    for port, curve in enumerate(curves):
        watch.chain.graph.connect((watch.monitor, port), curve)
    post(watch.monitor, [pmt.PMT_T, pmt.to_pmt({"passed": 1}), pmt.to_pmt((1, 2))], "stats")
    with watch.chain.running():
        watch.tell(received=6, recovered=3, lost=1)
        watch.wait_for(lambda _: [list(c.data()[-3:]) for c in curves] == [[40] * 3, [10] * 3])
    data = list(curves[0].data())
    assert all(data[at : at + 3] == sorted(data[at : at + 3]) for at in range(0, len(data), 3))
    assert "".join(capfd.readouterr()).count("not the stats") == 1


@pytest.mark.parametrize(("rounded", "loss"), [(True, 67), (False, 200 / 3)])
def test_a_gauge_gets_a_pair_with_a_number_that_it_can_take(rounded, loss):
    watch = Watch(outage_ms=HOUR_MS, rounded=rounded)
    with watch.chain.running():
        watch.tell(received=1, lost=2)
        watch.wait_for(lambda reading: reading[1] > 0)
    name, value = watch.sinks[1].dicts[-1]
    assert (name, value, type(value)) == ("loss_after", pytest.approx(loss), type(loss))


def test_bad_settings_are_named():
    with pytest.raises(ValueError, match="period_ms must be from 1 to 3600000, not 0"):
        sc.link_monitor(period_ms=0)


def test_an_overtaken_datagram_is_no_part_of_the_loss_before_repair():
    watch = Watch(outage_ms=HOUR_MS)
    with watch.chain.running():
        watch.tell(received=70, recovered=30, overtaken=25)
        assert watch.wait_for(lambda reading: reading[0] > 0)[:2] == [5, 0]
