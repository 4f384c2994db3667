"""Every example is compiled and run."""

import contextlib
import itertools
import json
import os
import re
import shutil
import subprocess
import sys
import textwrap

import numpy as np
import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.cli.modem_link import ModemLink
from helpers.companion import compile_flowgraphs, environment, run, run_python, run_window
from helpers.flowgraph import PATIENCE, Chain
from helpers.gateways import command, free_port, take, udp
from helpers.support import ROOT, payloads

EXAMPLES = ROOT / "examples"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds the Python that grcc makes of every flowgraph."""
    folder, files = tmp_path_factory.mktemp("examples"), sorted(EXAMPLES.glob("grc/*.grc"))
    tested = """file_stream live_video loopback_test pdu_loopback radio_link
        tutorial_1_erasures tutorial_2_modem two_radios udp_radio_rx udp_radio_tx udp_receiver
        udp_sender voice_link walkie_talkie_rx walkie_talkie_tx"""
    assert [file.stem for file in files] == tested.split()
    assert not any("epy_" in file.read_text() for file in files)
    assert "could not be made" not in compile_flowgraphs(folder, *files).stdout
    return folder


def copy_through(folder, size, *arguments):
    (folder / "in").write_bytes(data := payloads(1, [size])[0])
    output = run_python(folder, *arguments)
    return data, (folder / "out").read_bytes(), output


def test_the_file_flowgraph(folder):
    data, copy, output = copy_through(
        folder, 200_000, "file_stream.py", "--input-file=in", "--output-file=out"
    )
    assert copy == data + bytes(-len(data) % 1316)
    assert re.search(r"recovered \d\d+, lost 0\nThe copy is exact", output)


def test_the_file_script(tmp_path):
    data, copy, output = copy_through(
        tmp_path, 200_000, EXAMPLES / "python/file_stream.py", "in", "out"
    )
    assert copy == data
    assert re.search(r"recovered \d\d+, lost 0", output)


def test_padded_frames_of_mixed_datagrams_cross_the_modem():
    sent, mtu = payloads(60, (0, 20, 150, 600)), 200
    schedule = sc.link.reed_solomon(10, 20)
    sender = sc.link_sender(10_000, mtu=mtu, schedule=schedule, pad=True, session=0)
    chain = Chain(
        sender, ModemLink("dbpsk", mtu, noise=None, seed=0), receiver := sc.link_receiver()
    )
    frames = chain.tap(sender, "out")
    assert chain.run(sent).payloads == sent
    assert set(map(len, frames.payloads)) == {mtu}
    assert receiver.stats().recovered > 0


def operate(folder, name, steps, setup="", **parameters):
    """Run a flowgraph's window through the steps, and return the dictionary `seen` they fill."""
    program = f"""
import json, time
from PyQt5 import Qt
from gnuradio import blocks
import {name}
application, seen = Qt.QApplication([]), {{}}
graph = {name}.{name}(**{parameters})
getattr({name}, "snippets_main_after_init", id)(graph)
{setup}

def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, f"it stayed at {{seen}}"
        application.processEvents(Qt.QEventLoop.WaitForMoreEvents)

def plotted(plot, condition):
    def holds():
        newest = [curve[-1][1] for curve in plot.curves().values() if curve]
        seen["plotted"] = newest
        return len(newest) == len(plot.curves()) and condition(*newest)
    until(holds)
    return seen["plotted"]

ticks = Qt.QTimer()  # so that the wait for events ends, even if the flowgraph makes none
ticks.start(20)
graph.start()
try:
    graph.show()
{textwrap.indent(steps, "    ")}
finally:
    graph.stop()
    graph.wait()
print("seen", json.dumps(seen, default=vars))
"""
    output = run_window(folder, program)
    assert "Did not change" not in output
    return json.loads(re.search(r"^seen (.*)", output, re.MULTILINE)[1])


def test_the_loopback_flowgraph_follows_its_sliders(folder):
    steps = """
seen["calm"] = plotted(graph.plot, lambda before, after: 2 < before < 15 and after < before / 4)
graph.set_a(1)
graph.set_b(1)
seen["weak"] = plotted(graph.plot, lambda before, after: before < 15 and after > before / 2 > 1)
graph.set_epsilon(0.3)
graph.set_alpha(0.1)
seen["rough"] = plotted(graph.plot, lambda before, after: 35 < before < 100)
"""
    seen = operate(folder, "pdu_loopback", steps)
    assert seen["calm"][1] / seen["calm"][0] < seen["weak"][1] / seen["weak"][0]
    assert seen["calm"][0] < seen["rough"][0]


def test_the_video_flowgraph_repairs_and_shows_an_outage(folder):
    steps = """
graph.set_deadline_ms(400)
graph.set_scattered(0.1)
until(lambda: graph.sender.stats().reports)
seen["repaired"] = plotted(graph.loss, lambda before, after: max(8, 5 * after) < before < 100)
plotted(graph.cost, lambda overhead: overhead > 10)
graph.set_scattered(1)
seen["outage"] = plotted(graph.loss, lambda before, after: after == 100)
"""
    seen = operate(folder, "live_video", steps)
    assert seen["repaired"][1] < seen["repaired"][0] < seen["outage"][0] == seen["outage"][1]


@pytest.mark.parametrize("name", ["tutorial_1_erasures", "tutorial_2_modem"])
def test_the_tutorial_shows_repair(folder, name):
    steps = """
graph.source.set_speed(4)
until(lambda: graph.decoder.stats().received > 250)
plotted(graph.plot, lambda before, after: after < before < 100)
seen["decoder"] = graph.decoder.stats()
"""
    decoder = operate(folder, name, steps)["decoder"]
    assert decoder["recovered"] > 2 * decoder["lost"]


def test_speech_survives_fades_and_an_outage_is_silent(folder):
    setup = """
spoken, heard = blocks.vector_sink_f(), blocks.vector_sink_f()
graph.connect(graph.throttle, spoken)
graph.connect(graph.to_float, heard)
graph.throttle.set_sample_rate(32_000)
"""
    steps = """
until(lambda: graph.decoder.stats().received > 250)
seen["faded"] = graph.decoder.stats()
seen["spoken"], seen["heard"] = spoken.data()[:32_000], heard.data()[:32_000]
graph.set_doppler_hz(10)
graph.set_ebn0_db(-10)
plotted(graph.plot, lambda before, after: after > 50)
seen["outage"] = heard.data()[-800:]
"""
    seen = operate(folder, "voice_link", steps, setup, speech_file=f"{EXAMPLES}/data/speech.wav")
    assert seen["faded"]["recovered"] > 4 * seen["faded"]["lost"]
    assert np.corrcoef(seen["spoken"], seen["heard"])[0, 1] > 0.9
    assert np.abs(seen["outage"]).max() < 0.01


def test_the_radio_repairs_and_shares_its_air_as_the_load_moves(folder):
    """At a quarter of the pace, which even a busy machine keeps."""
    setup = """
graph.source.set_speed(0.1)
graph.set_deadline_ms(1000)
graph.sender.set_bit_rate(50_000)
graph.framer.set_bit_rate(50_000)
graph.air.set_bit_rate(50_000)
"""
    steps = """
graph.set_ebn0_db(17)
plotted(graph.loss, lambda before, after: after < before / 4 and before < 100)
seen["delay"] = plotted(graph.delay, lambda mean: mean > 0)[0]
plotted(graph.air, lambda data, repair, idle: 35 < data < 45 and idle < 10)
graph.set_load(20)
plotted(graph.air, lambda data, repair, idle: data > 55 and repair < 45)
seen["sink"] = graph.sink.stats()
"""
    seen = operate(folder, "radio_link", steps, setup)
    assert seen["delay"] > 8 * 250 / 50  # the datagram's own time on the air
    assert seen["sink"]["recovered"] > 0 == seen["sink"]["wrong"]


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_video_passes_from_the_transmitter_to_the_receiver(folder):
    ffmpeg, (inlet, air) = ["ffmpeg", "-nostdin", "-v", "error"], (free_port(), free_port())
    video = ["-f", "lavfi", "-i", "testsrc=d=2:s=160x120:r=5", "-b:v", "10k", "-f", "mpegts"]
    run(folder, *ffmpeg, *video, "sent.ts")
    send = [*ffmpeg, "-re", *video, f"udp://127.0.0.1:{inlet}"]
    radio = {"bit_rate": 200_000, "samp_rate": 800_000, "air_port": air}
    flags = [
        f"--{name.replace('_', '-')}={value}"
        for name, value in {**radio, "listen_port": inlet, "deadline_ms": 3000}.items()
    ]
    steps = f"""
import subprocess, sys
with subprocess.Popen([sys.executable, "udp_radio_tx.py", *{flags}]) as transmitter:
    try:
        until(lambda: graph.demodulator.snr_db() > 5)
        subprocess.run({send}, check=True)
        heard = b""
        while len(heard) < {(folder / "sent.ts").stat().st_size}:
            heard += player.recv(2000)
    finally:
        transmitter.kill()
seen.update(is_whole=heard == open("sent.ts", "rb").read(), hz=graph.demodulator.offset_hz())
"""
    to_port = free_port()
    setup = f"""
import socket
player = socket.socket(type=socket.SOCK_DGRAM)
player.bind(("127.0.0.1", {to_port}))
player.settimeout({PATIENCE})
"""
    seen = operate(folder, "udp_radio_rx", steps, setup, to_port=to_port, **radio)
    assert seen == {"is_whole": True, "hz": pytest.approx(40_000, abs=500)}


def test_two_radios_carry_data_and_reports_both_ways(folder):
    steps = """
until(lambda: graph.sender_a.stats().answers and graph.sender_b.stats().answers)
until(lambda: graph.sink_a.stats().recovered and graph.sink_b.stats().recovered)
seen["sinks"] = graph.sink_a.stats(), graph.sink_b.stats()
"""
    setup = "graph.set_deadline_ms(1000)\ngraph.set_ebn0_db(17)"
    for sink in operate(folder, "two_radios", steps, setup)["sinks"]:
        assert sink["in_time"] > sink["recovered"] > 0 == sink["wrong"]


def test_the_loopback_test_keeps_its_verdict_in_a_terminal(folder):
    keyboard, terminal = os.openpty()
    with open(keyboard, "wb", buffering=0) as keys, open(terminal) as stdin:
        keys.write(b"\n")
        program = [sys.executable, "loopback_test.py"]
        output = subprocess.check_output(program, cwd=folder, stdin=stdin, timeout=PATIENCE)
    sent, in_time, recovered = map(int, re.findall(rb"\d+", output))
    assert 0.99 * sent < in_time and recovered > 0.03 * sent
    assert output.endswith(b"passed\nPress Enter to close.")


def test_the_loopback_script(tmp_path):
    output = run_python(tmp_path, EXAMPLES / "python/pdu_loopback.py")
    received, recovered, lost = map(int, re.findall(r"\d+", output.splitlines()[-1]))
    assert received + recovered + lost == 10_000
    assert recovered > 400 > 10 * lost


@contextlib.contextmanager
def relay(folder, arguments, to):
    """Start one end of the link, and yield the address that it listens on."""
    address = "127.0.0.1", free_port()
    ports = [f"--listen-port={address[1]}", f"--to-port={to[1]}"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    command = [sys.executable, "-u", *arguments, *ports]
    with subprocess.Popen(command, cwd=folder, env=environment(folder), **pipes) as process:
        try:
            shown = b""
            while not shown.endswith(b"to quit: "):
                shown += (byte := process.stdout.read(1))
                assert byte, shown
            yield address
            process.communicate(b"\n", timeout=PATIENCE)
            assert process.returncode == 0
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("sender", "receiver"),
    [
        (["udp_sender.py"], ["udp_receiver.py"]),
        ([EXAMPLES / "python/udp_link.py", "send"], [EXAMPLES / "python/udp_link.py", "receive"]),
    ],
    ids=["grc", "python"],
)
def test_the_udp_link_repairs_a_burst_and_reports(folder, sender, receiver):
    sent, mirror = payloads(30, (12, 172, 1472, 3000)), sc.link.Receiver()
    with (
        udp() as link,
        udp() as application,
        relay(folder, sender, to=link.getsockname()) as inlet,
        relay(folder, receiver, to=application.getsockname()) as far_end,
    ):
        for datagram in sent:
            application.sendto(datagram, inlet)
        # All is gathered first, since a slow test must not use up the receiver's deadline.
        frames, slots, known = [], itertools.count(), 0
        while known < len(sent):
            frame, near_end = link.recvfrom(2000)
            if not 3 <= next(slots) < 6:
                frames.append(frame)
                known += len(mirror.receive(frame, now_ms=0))
        for frame in frames:
            link.sendto(frame, far_end)
        assert take(application, len(sent)) == sent
        while (answer := link.recvfrom(2000))[1] == near_end:
            pass
    assert max(map(len, frames)) <= 1472
    assert answer[1] == far_end and answer[0][0] & 7 == 5  # a report


def test_the_udp_examples_work_with_the_commands(folder):
    sent = payloads(10, (12, 3000))
    with (
        udp() as application,
        relay(folder, ["udp_receiver.py"], to=application.getsockname()) as last,
        command("send", last, "--json") as send,
        command("receive", send.address, "--report") as receive,
        relay(folder, ["udp_sender.py"], to=receive.address) as first,
    ):
        for datagram in sent:
            application.sendto(datagram, first)
        assert take(application, len(sent)) == sent
        figures = send.wait_for(lambda second: second["reports"] or second["time_s"] > PATIENCE)
    assert figures["reports"] > 0
