"""Every block goes on after a lock, and after a stop and a start, and then still ends."""

import inspect
import itertools
import math
import threading

import pytest
from gnuradio import blocks, digital, gr
from gnuradio import streamcode as sc
from gnuradio.streamcode.blocks import datagrams
from gnuradio.streamcode.channels import Bernoulli, Path, Periodic
from helpers.flowgraph import PATIENCE, ByteSink, Sink, finish, wait_until

CODE, SIZE, BIT_RATE = sc.design(2, 4, 5), 32, 1_000_000
PACKETS = 20
"""So many must arrive after each restart."""


def pdu_coders(our):
    path = Path(Bernoulli(0), delay_ms=5)
    return our.pdu_encoder(CODE), our.pdu_erasure_channel(path), our.pdu_decoder(CODE)


def link(our):
    return our.link_sender(10_000), our.link_receiver()


def udp(our):
    inlet = our.udp_source("127.0.0.1", 0)
    return our.udp_sink("127.0.0.1", inlet.port()), inlet


def pdu_framers(our, **settings):
    return our.pdu_framer(BIT_RATE, **settings), blocks.unpack_k_bits_bb(8), our.pdu_deframer()


def pdu_bursts(our):
    return pdu_framers(our, bursts=True)


def stream_coders(our):
    channel = our.stream_erasure_channel(Periodic(1, 16), CODE.coded_size(SIZE))
    coders = our.stream_encoder(CODE, SIZE), channel, our.stream_decoder(CODE, SIZE)
    return our.pdu_to_stream(), *coders, our.stream_conceal(SIZE, repeats=0)


def modem(our):
    rates = 240_000, 960_000
    return our.dbpsk_mod(*rates), our.radio_channel(rates[1], rates[0], 30), our.dbpsk_demod(*rates)


def stream_framers(our):
    sender = our.pdu_to_stream(), our.stream_encoder(CODE, SIZE), our.stream_framer(CODE, SIZE)
    receiver = our.stream_deframer(CODE, SIZE), our.stream_decoder(CODE, SIZE)
    return *sender, blocks.unpack_k_bits_bb(8), *receiver


def soft_coders(our):
    encoder, decoder = our.soft_encoder(CODE, SIZE), our.soft_decoder(CODE, SIZE)
    return our.pdu_to_stream(), encoder, *modem(our), decoder


def inner_code(our):
    framer = our.pdu_framer(BIT_RATE, inner_code=True, paced_by="radio")
    soft_bits = blocks.unpack_k_bits_bb(8), digital.chunks_to_symbols_bf([-1, 1])
    return framer, blocks.throttle(1, BIT_RATE / 8), *soft_bits, our.pdu_deframer(soft=True)


WITH_A_REFERENCE = pdu_coders, link, stream_coders, stream_framers, soft_coders
ROWS = *WITH_A_REFERENCE, udp, pdu_framers, pdu_bursts, inner_code


class Makers:
    """Gives the blocks of an implementation, or else those of C++, and notes which it gave."""

    def __init__(self, impl):
        self.impl, self.given = impl, set()

    def __getattr__(self, name):
        self.given.add(maker := getattr(self.impl, name, getattr(sc, name)))
        return maker


class Loopback:
    """A source in real time, a row of blocks, and all that can watch them."""

    def __init__(self, row, impl):
        self.our = our = Makers(impl)
        self.graph, self.source = gr.top_block(), our.traffic_source((SIZE, 200), math.inf)
        self.row = row(our)
        self.is_stream = writes_a_stream(self.row[-1])
        self.sink = ByteSink() if self.is_stream else Sink()
        for before, after in itertools.pairwise([self.source, *self.row, self.sink]):
            if writes_a_stream(before):
                self.graph.connect(before, after)
            elif not isinstance(before, sc.udp_sink):
                self.graph.msg_connect(before, "out", after, "in")
        self.judge, self.monitor = our.traffic_sink(1000 * PATIENCE), our.link_monitor(period_ms=5)
        self.readings = Sink()
        self.graph.msg_connect(self.source, "out", self.judge, "in")
        self.graph.msg_connect(self.judge, "stats", self.monitor, "stats")
        self.graph.msg_connect(self.monitor, "loss_after", self.readings, "in")

    def arrived(self):
        """The numbers of the datagrams. Zeros stand for a lost packet, and all else is wrong."""
        packets = (
            self.sink.payloads
            if not self.is_stream
            else [
                bytes(run[at : at + SIZE])
                for run in self.sink.runs
                for at in range(0, len(run) - SIZE + 1, SIZE)
            ]
        )
        return [datagrams.read(each)[0] for each in packets if any(each)]

    def wait_for_more(self):
        wanted, readings = self.source.stats().sent + PACKETS, len(self.readings.messages)
        wait_until(lambda: max(self.arrived(), default=0) >= wanted)
        self.readings.wait_for(readings + 1)


def writes_a_stream(block):
    return block.output_signature().max_streams() != 0


def cases():
    """Each row in C++, and again if the reference has any of its blocks."""
    for row in ROWS:
        yield pytest.param(row, sc, id=f"{row.__name__}-cpp")
        if row in WITH_A_REFERENCE:
            yield pytest.param(row, sc.reference, id=f"{row.__name__}-python")


def test_no_block_is_left_out():
    exported = {getattr(impl, name) for impl in (sc, sc.reference) for name in impl.__all__}
    classes = filter(inspect.isclass, exported)
    ours = {each for each in classes if each.__name__.islower()}  # as GNU Radio names its blocks
    assert {sc.pdu_framer, sc.traffic_sink} < ours
    assert ours == set().union(*(Loopback(*case.values).our.given for case in cases()))


@pytest.mark.parametrize("restart", [("lock", "unlock"), ("stop", "wait", "start")], ids="-".join)
@pytest.mark.parametrize(("row", "impl"), list(cases()))
def test_a_block_goes_on_and_then_ends(row, impl, restart):
    def run():
        loop.graph.start()
        for _ in range(3):
            loop.wait_for_more()
            for step in restart:
                getattr(loop.graph, step)()
        loop.wait_for_more()
        for source in loop.source, *(each for each in loop.row if isinstance(each, sc.udp_source)):
            finish(source)
        loop.graph.wait()
        ended.set()

    loop, ended = Loopback(row, impl), threading.Event()
    threading.Thread(target=run, daemon=True).start()  # a hang in GNU Radio cannot be interrupted
    assert ended.wait(PATIENCE)
    numbers = loop.arrived()
    assert numbers == sorted(set(numbers))
    assert loop.judge.stats().lost == 0 < loop.judge.stats().in_time
    if not any(map(writes_a_stream, loop.row)):  # GNU Radio empties the buffers of streams
        assert numbers == list(range(len(numbers)))
