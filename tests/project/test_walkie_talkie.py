"""The walkie-talkie's two flowgraphs, as two programs that meet on loopback."""

import contextlib
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from helpers.canvas import Canvas
from helpers.companion import environment
from helpers.flowgraph import wait_until
from helpers.support import ROOT

# It opens the window, and then answers each line of its input with the line's value.
PROGRAM = """
import os, sys, time
from PyQt5 import Qt
from gnuradio import blocks
import {name}
application = Qt.QApplication([])
graph = {name}.{name}(**{parameters})
packets, air = blocks.vector_sink_b(), blocks.vector_sink_b()
{setup}
graph.start()
graph.show()
ticks = Qt.QTimer()
ticks.start(10)

def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        application.processEvents(Qt.QEventLoop.WaitForMoreEvents)

def talk(slots):
    key, before, tags = graph.findChild(Qt.QPushButton), len(air.data()), len(air.tags())
    key.pressed.emit()
    until(lambda: len(air.data()) > before + slots * graph.encoder.air_bytes())
    key.released.emit()
    until(lambda: any(tag.offset == len(air.data()) - 1 for tag in air.tags()[tags:]))
    spoken = len(packets.data())
    until(lambda: len(packets.data()) > spoken + 5 * 33)
    return (len(air.data()) - before - 180 - 22) // graph.encoder.air_bytes() - graph.code.tau

def hear(count):
    def heard():  # slots are erased until the first sender is found
        return bytes(packets.data()).lstrip(bytes(1))
    until(lambda: len(heard()) >= 33 * count)
    return heard()

for line in sys.stdin:
    print("answer", repr(eval(line)), flush=True)
os._exit(0)
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("walkie_talkie")
    for file in ROOT.glob("examples/grc/walkie_talkie_*.grc"):
        Canvas(folder, file=file).write()
    return folder


@contextlib.contextmanager
def program(folder, name, setup, **parameters):
    def ask(expression):
        print(expression, file=process.stdin, flush=True)
        return eval(next(line for line in process.stdout if line.startswith("answer "))[7:])

    command = sys.executable, "-c", PROGRAM.format(name=name, setup=setup, parameters=parameters)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, env=environment(folder), **pipes) as process:
        try:
            assert ask("True")
            yield ask
        finally:
            process.kill()


@pytest.mark.parametrize("order", [("tx", "rx"), ("rx", "tx")], ids="_then_".join)
def test_three_transmissions_are_heard_whole_and_nothing_else(folder, order):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    setups = {
        "tx": "graph.connect(graph.to_bytes, packets); graph.connect(graph.encoder, air)",
        "rx": "graph.connect(graph.decoder, packets); graph.set_ebn0_db(30)",
    }
    more = {"tx": {"speech_file": f"{ROOT}/examples/data/speech.wav"}, "rx": {}}
    with contextlib.ExitStack() as stack:
        ask = {
            end: stack.enter_context(
                program(folder, f"walkie_talkie_{end}", setups[end], air_port=port, **more[end])
            )
            for end in order
        }
        wait_until(lambda: f":{port:04X} 01 " in Path("/proc/net/tcp").read_text())
        before = 0
        for slots in 30, 8, 20:
            count = ask["tx"](f"talk({slots})")
            heard = ask["rx"](f"hear({before + count})")[33 * before :]
            assert len(heard) == 33 * count > 0 and heard in ask["tx"]("bytes(packets.data())")
            before += count
        assert ask["rx"]("graph.decoder.stats().lost") == 0
        assert ask["rx"]("graph.demodulator.offset_hz()") == pytest.approx(21_000, abs=100)
