"""The link's blocks in the Companion, with Python and with C++ output."""

import subprocess
from pathlib import Path

import pytest
from gnuradio import streamcode as sc
from helpers.canvas import SINK, SOURCE, Canvas, carry
from helpers.companion import PREFIX, run
from helpers.flowgraph import PATIENCE
from helpers.gateways import free_port, udp
from helpers.support import payloads, without

SENDER, RECEIVER, MONITOR, INLET, OUTLET = (
    f"streamcode_{name}"
    for name in ("link_sender", "link_receiver", "link_monitor", "udp_source", "udp_sink")
)
SCHEDULE, KEY = "variable_streamcode_schedule", b"a key of thirty-two bytes, found"


def variables(**values):
    return {name: ("variable", {"value": value}) for name, value in values.items()}


def link(folder, **blocks):
    """All the ports are wired. Each eighth frame is erased."""
    wires = "tick.strobe tx.in", "tx.out air.in", "air.out rx.in", "rx.out sink.store"
    row = {"tick": SOURCE, "tx": (SENDER, {"deadline_ms": 10_000}), "sink": SINK}
    row["air"] = "streamcode_pdu_erasure_channel", {"model": "periodic", "burst": 1, "period": 8}
    row |= {"rx": (RECEIVER, {"report": True}), "monitor": (MONITOR, {})}
    return Canvas(folder, *wires, "rx.report tx.feedback", "rx.stats monitor.stats", **row | blocks)


@pytest.mark.parametrize("implementation", ["cpp", "python"])
def test_the_blocks_work_as_dropped_in_and_a_key_stays_in_its_file(tmp_path, implementation):
    (key_file := tmp_path / 'it\'s "the" key').write_bytes(KEY)
    canvas, sent = link(tmp_path), payloads(30, [300])
    for end in ("tx", "rx"):
        canvas.set(end, key_file=key_file, link_id=3, implementation=implementation)
    assert KEY not in Path(canvas.write()).read_bytes()
    assert carry(graph := canvas.build(), sent) == sent
    assert ("reference" in type(graph.rx).__module__) == (implementation == "python")
    assert graph.rx.stats().recovered > 0


def test_bypass_shows_the_link_with_no_repair(tmp_path):
    canvas, sent = link(tmp_path), payloads(30)
    assert canvas["tx"].set_bypassed() and canvas["rx"].set_bypassed()
    assert carry(canvas.build(), sent) == without(sent, range(0, 30, 8))


@pytest.mark.parametrize(("repair", "name"), [("fixed", "overhead"), ("auto", "max_overhead")])
def test_sliders_reach_the_sender(tmp_path, repair, name, capfd):
    values = {"deadline_ms": 50, "mtu": 500, name: 0.2}
    canvas = link(tmp_path, **variables(**values))
    graph = canvas.set("tx", repair=repair, **{key: key for key in values}).build()
    for key, value in values.items():
        assert getattr(graph.tx, key)() == value
        getattr(graph, f"set_{key}")(2 * value)
        getattr(graph, f"set_{key}")(-1)
        assert getattr(graph.tx, key)() == 2 * value
    assert "".join(capfd.readouterr()).count("Did not change") == 3


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"k": 2, "n": 3, "tau": "knob"}, lambda knob: sc.link.taps(knob, "2/3", 3)),
        ({"kind": "reed_solomon", "n": "knob"}, lambda knob: sc.link.reed_solomon(4, knob)),
        ({"kind": "code"}, lambda knob: sc.link.whole_packets(sc.design(1, 2, knob))),
    ],
    ids=["taps", "reed_solomon", "code"],
)
def test_a_schedule_follows_its_slider(tmp_path, fields, expected):
    code = "variable_streamcode_code", {"a": 1, "b": 2, "tau": "knob"}
    canvas = link(tmp_path, schedule=(SCHEDULE, fields), code=code, **variables(knob=6))
    graph = canvas.set("tx", repair="schedule", schedule="schedule").build()
    assert graph.tx.schedule() == expected(6)
    graph.set_knob(9)
    graph.set_knob(0)
    assert graph.tx.schedule() == expected(9)


def test_a_schedule_comes_from_a_file(tmp_path):
    (table := sc.link.reed_solomon(3, 5)).save(file := tmp_path / "it's.json")
    canvas = link(tmp_path, saved=(SCHEDULE, {"kind": "file", "schedule_file": file}))
    graph = canvas.set("tx", repair="file", schedule_file=file).build()
    assert graph.tx.schedule() == graph.saved == table


@pytest.mark.parametrize(
    ("kind", "parameters", "sentence"),
    [
        (SENDER, {"deadline_ms": 0}, "deadline_ms must be from 1 to 10000, not 0."),
        (SENDER, {"overhead": 50}, "(0.5 is 50%)"),
        (SENDER, {"repair": "schedule"}, "Type the ID of a Link Schedule"),
        (SENDER, {"repair": "schedule", "schedule": 3}, "schedule must be a Schedule"),
        (SENDER, {"repair": "file"}, "Choose a Schedule file."),
        (RECEIVER, {"key_file": "none.key"}, "No such file: none.key"),
        (MONITOR, {"points": 0}, "points must be from 1"),
        (OUTLET, {"port": 0}, "The Port must be from 1 to 65535."),
        (SCHEDULE, {"near": 12}, "near must be from 0 to 11, not 12."),
        (SCHEDULE, {"n": 0}, "less than n"),
        (SCHEDULE, {"kind": "file"}, "Choose a Schedule file."),
    ],
)
def test_an_error_is_one_sentence(tmp_path, kind, parameters, sentence):
    (error,) = Canvas(tmp_path, bad=(kind, parameters)).errors("bad")
    assert sentence in error


def test_the_cpp_output_builds_and_carries_datagrams(tmp_path):
    (key_file := tmp_path / "it's \"True\" \\ é, isn't gr.sizeof_x").write_bytes(KEY)
    sc.link.reed_solomon(2, 4).save(table := tmp_path / "table.json")
    wires = "inlet.out tx.in", "tx.out rx.in", "rx.out again.in", "deframer.out outlet.in"
    port, sent, ends = free_port(), payloads(5, [900]), {"key_file": key_file, "link_id": 3}
    with udp() as far_end:
        canvas = Canvas(
            tmp_path,
            *wires,
            "rx.report tx.feedback",
            "rx.stats monitor.stats",
            *("again.out framer.in", "framer.0 mod.0", "mod.0 air.0", "air.0 demod.0"),
            "demod.0 deframer.0",
            framer=("streamcode_pdu_framer", {"bit_rate": "rate"}),
            mod=("streamcode_dbpsk_mod", {"sample_rate": 38_400}),
            air=("streamcode_radio_channel", {"sample_rate": 38_400, "ebn0_db": 20}),
            demod=("streamcode_dbpsk_demod", {"sample_rate": 38_400}),
            deframer=("streamcode_pdu_deframer", {"soft": True}),
            inlet=(INLET, {"port": port}),
            tx=(SENDER, {"repair": "auto", "deadline_ms": "deadline_ms", **ends}),
            rx=(RECEIVER, {"report": True, "record": "record.csv", **ends}),
            again=(SENDER, {"repair": "file", "schedule_file": table, "mtu": "mtu", "pad": True}),
            outlet=(OUTLET, {"host": "host", "port": far_end.getsockname()[1]}),
            monitor=(MONITOR, {}),
            host=("parameter", {"type": "str", "value": '"127.0.0.1"'}),
            **variables(deadline_ms=80, mtu=1000, rate=400_000),
        )
        source = canvas.set("options", output_language="cpp", run_options="prompt").write()
        run(tmp_path, "cmake", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={PREFIX}", "-Bmade", source)
        run(tmp_path, "cmake", "--build", "made")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": tmp_path}
        with subprocess.Popen([tmp_path / "made/drawn"], **pipes) as process:
            try:
                assert process.stdout.read(5) == b"Press"
                for datagram in sent:
                    far_end.sendto(datagram, ("127.0.0.1", port))
                receiver, packets = sc.link.Receiver(), []
                while len(packets) < len(sent):
                    frame = far_end.recv(2000)
                    assert len(frame) == 1000
                    packets += receiver.receive(frame, now_ms=0)
                process.communicate(b"\n", timeout=PATIENCE)
            finally:
                process.kill()
    assert [packet.payload for packet in packets] == sent
    assert process.returncode == 0
    assert len(sc.channels.Trace.load(tmp_path / "record.csv")) == len(sent)
