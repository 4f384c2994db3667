"""Blocks through restarts and errors, and at their end."""

import gc

import pytest
from gnuradio import blocks, gr
from gnuradio import streamcode as sc
from gnuradio.streamcode.blocks.base import Block
from gnuradio.streamcode.channels import Bernoulli, Periodic
from helpers.companion import run_python
from helpers.flowgraph import ByteSink, Chain, finish, post, run_stream, stream_row, tag, with_tail
from helpers.support import ROOT, payloads

CODE = sc.design(4, 8, 11)


@pytest.mark.parametrize("restart", [("lock", "unlock"), ("stop", "wait", "start")], ids="-".join)
def test_after_a_restart_the_stream_resumes_and_nothing_is_wrong(impl, restart, capfd):
    size, (data,) = 100, payloads(1, [10_007])
    encoder, channel, decoder = stream_row(impl, CODE, size, Periodic(3, 16))
    graph, sink = gr.top_block(), ByteSink()
    throttle = blocks.throttle(1, 1e6)
    throttle.set_max_noutput_items(777)  # so that a restart cuts a frame
    graph.connect(
        blocks.vector_source_b(list(data), True), encoder, channel, throttle, decoder, sink
    )
    graph.start()
    for _ in range(3):
        sink.wait_for(40 * size)
        for step in restart:
            getattr(graph, step)()
    sink.wait_for(40 * size)
    graph.stop()
    graph.wait()
    assert len(sink.runs) == 4
    assert all(run in data * (len(run) // len(data) + 2) for run in sink.runs)
    assert decoder.stats().recovered > 0 == decoder.stats().lost
    assert "".join(capfd.readouterr()) == ""


def test_a_second_run_gives_the_packets_and_no_more(impl, capfd):
    row = stream_row(impl, CODE, 50, Periodic(8, 16))
    for data in payloads(3, [21 * 50]):  # with the tail, each run begins with a burst
        assert run_stream(with_tail(impl, data, CODE, 50), *row) == (data, [])
    assert "".join(capfd.readouterr()) == ""


def test_a_decoder_that_restarts_alone_assumes_nothing_of_the_past(impl, capfd):
    sent, frame, decoder = payloads(60, [8]), CODE.coded_size(8), impl.stream_decoder(CODE, 8)
    coded, _ = run_stream(b"".join(sent), sc.stream_encoder(CODE, 8))
    run_stream(coded[: 30 * frame], decoder)
    erased = [tag(slot * frame, "erased") for slot in [*range(8), 20]]
    out, tags = run_stream(coded[30 * frame :], decoder, tags=erased)
    lost = [30 + offset // 8 for offset, _, _ in tags]
    assert lost and max(lost) < 38
    assert out == b"".join(bytes(8) if slot in lost else sent[slot] for slot in range(30, 60))
    assert "Restarted without the encoder" in "".join(capfd.readouterr())


def test_pdu_to_stream_begins_a_cut_pdu_again():
    source, (sent,) = sc.pdu_to_stream(), payloads(1, [500_000])
    post(source, [sent])
    for _ in range(2):
        graph, sink = gr.top_block(), blocks.vector_sink_b()
        graph.connect(source, blocks.head(1, 100), sink)
        graph.run()
        assert bytes(sink.data()) == sent[:100]


def test_a_block_that_runs_out_of_memory_drops_one_packet_and_ends(tmp_path):
    program = f"""
import resource, sys
sys.path.append({str(ROOT / "tests")!r})
from helpers.flowgraph import Chain, finish, post
from gnuradio import streamcode as sc
code = sc.design(128, 128, 128)  # whose encoder needs 500 MB for the largest packet
chain = Chain(sc.pdu_encoder(code), sc.pdu_decoder(code))
with chain.running():
    post(chain.row[0], [b"before"])
    chain.out.wait_for(1)
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + (300 << 20),) * 2)
    post(chain.row[0], [bytes(65_000), b"after"])
    finish(chain.row[0])
    chain.graph.wait()
print(chain.out.payloads)
"""
    output = run_python(tmp_path, "-c", program)
    assert "bad_alloc" in output
    assert "[b'before', b'after']" in output


def test_a_reference_block_outlives_errors_in_its_handler_and_its_timer(monkeypatch, capfd):
    send, calls = sc.reference.Encoder._send, []

    def fail_twice(encoder, payload):
        calls.append(payload)
        if payload == b"bad" or (payload is None and calls.count(None) == 1):
            raise MemoryError
        return send(encoder, payload)

    monkeypatch.setattr(sc.reference.Encoder, "_send", fail_twice)
    chain = Chain(sc.reference.pdu_encoder(CODE, idle_ms=1))
    post(chain.row[0], [b"bad", b"good"])
    with chain.running():
        chain.out.wait_for(1 + CODE.tau)
    assert b"good" in chain.out.payloads[0]
    assert "MemoryError" in "".join(capfd.readouterr())


def test_a_reference_block_lives_as_long_as_its_flowgraph_and_is_then_freed():
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    row = [*stream_row(sc.reference, CODE, 8, Bernoulli(0)), sc.reference.pdu_decoder(CODE)]
    graph.connect(blocks.vector_source_b([7] * 8 * 12), *row[:3], sink)
    graph.connect(row[3])
    finish(row[3])
    names = [block.alias() for block in row]
    del row

    def alive():
        gc.collect()
        return [
            each
            for each in gc.get_objects()
            if Block in type(each).__mro__ and each.alias() in names
        ]

    assert len(alive()) == 4
    graph.run()
    assert list(sink.data()) == [7] * 8
    del graph
    sc.traffic_sink(100)  # any new block
    assert alive() == []


def test_no_interrupt_is_lost_to_the_garbage_collector(tmp_path):
    program = """
import signal
from gnuradio import streamcode as sc
block, caught, pressed = sc.traffic_sink(100), 0, []
def press(*_):
    pressed.append(True)
    raise KeyboardInterrupt
def allocate(turn):  # in Python 3.13 a loop's own jump back is not covered by the try around it
    while len(pressed) <= turn:
        litter = [[] for _ in range(2000)]
signal.signal(signal.SIGALRM, press)
for turn in range(400):
    try:
        signal.setitimer(signal.ITIMER_REAL, 1e-4 + turn * 1e-6)
        allocate(turn)
    except KeyboardInterrupt:
        caught += 1
print(caught)
"""
    assert run_python(tmp_path, "-c", program) == "400\n"


def test_the_demo_refuses_a_file_with_no_end(cli):
    status, _, error = cli("demo /dev/zero --packet-bytes 10")
    assert status == 2
    assert "/dev/zero is too long" in error and "1,000,000 packets" in error
