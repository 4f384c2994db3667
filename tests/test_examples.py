"""Every example is compiled and run."""

import contextlib
import re
import socket
import subprocess
import sys

import pytest
from companion import compile_flowgraphs, environment, run, run_python
from flowgraph import PATIENCE
from support import GOLDEN, ROOT, payloads

EXAMPLES = ROOT / "examples"
LOOPBACK = "127.0.0.1"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds the Python that grcc makes of every flowgraph."""
    folder, files = tmp_path_factory.mktemp("examples"), sorted(EXAMPLES.glob("grc/*.grc"))
    tested = ["file_stream", "gmsk_link", "pdu_loopback", "udp_receiver", "udp_sender"]
    assert [file.stem for file in files] == tested
    compile_flowgraphs(folder, *files)
    return folder


def copy_through(folder, size, *arguments):
    (folder / "in").write_bytes(data := payloads(1, [size])[0])
    output = run_python(folder, *arguments)
    return data, (folder / "out").read_bytes(), output


def test_the_file_flowgraph(folder):
    data, copy, _ = copy_through(
        folder, 200_000, "file_stream.py", "--input-file=in", "--output-file=out"
    )
    assert copy == data + bytes(-len(data) % 1316)


def test_the_file_script(tmp_path):
    data, copy, output = copy_through(
        tmp_path, 200_000, EXAMPLES / "python/file_stream.py", "in", "out"
    )
    assert copy == data
    assert re.search(r"recovered \d\d+, lost 0", output)


def test_the_gmsk_flowgraph(folder):
    # The flowgraph draws its session number. This run fixes it, and so every bit on the air.
    program = """
import functools, gmsk_link
encoder = gmsk_link.streamcode.pdu_encoder
gmsk_link.streamcode.pdu_encoder = functools.partial(encoder, session=0)
graph = gmsk_link.gmsk_link(input_file="in", output_file="out")
graph.run()
graph.sink.close()
print(graph.decoder.stats())
"""
    data, copy, output = copy_through(folder, 60_000, "-c", program)
    assert copy == data
    assert re.search(r"recovered=\d\d+, lost=0", output)


def test_the_loopback_flowgraph_follows_its_sliders(folder):
    program = """
import time
from PyQt5 import Qt
from gnuradio import blocks
import pdu_loopback
application = Qt.QApplication([])
graph = pdu_loopback.pdu_loopback()
curves = [blocks.probe_signal_f(), blocks.probe_signal_f()]
for port, probe in enumerate(curves):
    graph.connect((graph.meter, port), probe)

def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition(*(levels := [probe.level() for probe in curves])):
        assert time.monotonic() < deadline, f"the curves stayed at {levels}"
        application.processEvents(Qt.QEventLoop.WaitForMoreEvents)
    print("levels", *levels)

ticks = Qt.QTimer()  # so that the wait for events ends, even if the flowgraph makes none
ticks.start(100)
graph.start()
try:
    graph.show()
    wait_until(lambda before, after: 2 < before < 15 and after < before / 4)
    graph.set_epsilon(0.3)
    graph.set_alpha(0.1)
    wait_until(lambda before, after: before > 35 and after > 5)
finally:
    graph.stop()
    graph.wait()
"""
    levels = re.findall(r"levels (\S+) (\S+)", run_python(folder, "-c", program))
    calm, rough = ([float(level) for level in pair] for pair in levels)
    assert calm[1] < calm[0] < rough[0]
    assert calm[1] < rough[1] < rough[0]


def test_the_loopback_script(tmp_path):
    output = run_python(tmp_path, EXAMPLES / "python/pdu_loopback.py")
    received, recovered, lost = map(int, re.findall(r"\d+", output.splitlines()[-1]))
    assert received + recovered + lost == 10_000
    assert recovered > 400 > 10 * lost


def bound_socket():
    made = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    made.bind((LOOPBACK, 0))
    made.settimeout(PATIENCE)
    return made


@contextlib.contextmanager
def relay(folder, arguments, to):
    """Start one end of the link, and yield the address that it listens on."""
    with bound_socket() as probe:
        address = probe.getsockname()
    ports = [f"--listen-port={address[1]}", f"--to-port={to.getsockname()[1]}"]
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
def test_the_udp_link_repairs_a_burst_and_its_last_datagram(folder, sender, receiver):
    sent = payloads(30, (12, 172, 726))
    with (
        bound_socket() as link,
        bound_socket() as application,
        relay(folder, sender, to=link) as inlet,
        relay(folder, receiver, to=application) as far_end,
    ):
        for datagram in sent:
            application.sendto(datagram, inlet)
        frames = []
        while not frames or sent[-1] not in frames[-1][: 12 + len(sent[-1])]:
            frames.append(link.recv(2000))
        last = len(frames) - 1
        frames += [link.recv(2000) for _ in range(11)]  # which only idle_ms can have sent
        for slot, frame in enumerate(frames):
            if not (3 <= slot < 11 or slot == last):
                link.sendto(frame, far_end)
        assert [application.recv(2000) for _ in sent] == sent
    assert max(map(len, frames)) <= 1472


def test_the_cpp_example_builds_against_the_installed_package(tmp_path):
    strict = "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Wpedantic -Werror"
    run(
        tmp_path,
        "cmake",
        "-G",
        "Ninja",
        strict,
        f"-DCMAKE_PREFIX_PATH={sys.prefix}",
        EXAMPLES / "cpp",
    )
    run(tmp_path, "cmake", "--build", ".")
    lines = run(tmp_path, "./repair", GOLDEN / "a_two_lanes.json").stdout.splitlines()
    assert [line.split(",")[0] for line in lines] == [f"packet {n}" for n in range(36)]
    assert sum("recovered" in line for line in lines) == 17
    assert not re.search("python|gnuradio", run(tmp_path, "ldd", "repair").stdout)
