"""The C++ examples build and run, and the link's two ends talk to `send` and `receive`."""

import platform
import re
import shutil
from pathlib import Path

import pytest
from helpers.companion import PREFIX, build, run
from helpers.gateways import End, command, free_port, take, udp
from helpers.support import GOLDEN, ROOT, payloads


def example(program, end, to, *more):
    return End(*program, end, "127.0.0.1", free_port(), *to[:2], *more)


def assert_carries(sender, sink):
    sent = payloads(30, (0, 100, 1316, 4000))
    with udp() as source:
        for datagram in sent:
            source.sendto(datagram, sender.address)
    assert take(sink, len(sent)) == sent


def assert_talks(folder, program, key=None):
    """One early frame is erased, which the repair right behind it makes good."""
    (folder / "loss.txt").write_text("0\n0\n1\n" + "0\n" * 10)
    flags = ["--json", "--trace", folder / "loss.txt", *(["--key-file", key] if key else [])]
    keys = [key] if key else []
    with (
        udp() as sink,
        command("receive", sink.getsockname(), "--report", *flags) as receiver,
        example(program, "send", receiver.address, *keys) as sender,
    ):
        assert_carries(sender, sink)
        assert sender.stop().startswith("datagrams 30,")
        assert receiver.totals()["recovered"] >= 1
    with (
        udp() as sink,
        example(program, "receive", sink.getsockname(), *keys) as receiver,
        command("send", receiver.address, "--deadline-ms=10000", *flags) as sender,
    ):
        assert_carries(sender, sink)
        assert sender.wait_for(lambda stats: stats["reports"])["erased"] == 1
        assert receiver.stop() == "received 29, recovered 1, lost 0\n"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    source = Path(PREFIX, "share/gnuradio/examples/streamcode/cpp")
    options = "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Wpedantic -Werror", f"-DCMAKE_PREFIX_PATH={PREFIX}"
    return build(tmp_path_factory.mktemp("cpp") / "build", source, *options)


def test_the_codec_on_the_installed_library(built):
    lines = run(built, "./repair", GOLDEN / "a_two_lanes.json").stdout.splitlines()
    assert [line.split(",")[0] for line in lines] == [f"packet {n}" for n in range(36)]
    assert sum("recovered" in line for line in lines) == 17
    assert not re.search("python|gnuradio", run(built, "ldd", "repair").stdout)


def test_on_the_installed_library_with_a_key(built, tmp_path, cli):
    cli("keygen key")
    assert_talks(tmp_path, [built / "udp_link"], tmp_path / "key")


@pytest.mark.slow
@pytest.mark.timeout(1200)
@pytest.mark.parametrize(
    ("machine", "compiler", "emulator"),
    [
        ("aarch64", "aarch64-linux-gnu-g++", "qemu-aarch64"),
        ("armhf", "arm-linux-gnueabihf-g++", "qemu-arm"),
    ],
)
def test_from_the_checkout_for_a_board(machine, compiler, emulator, tmp_path):
    if platform.machine() != "x86_64" or not shutil.which(compiler):
        pytest.skip("there is no cross-compiler; `./run test-arm` installs it")
    toolchain = f"--toolchain={ROOT}/cmake/{machine}.cmake"
    absent = (f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("Gnuradio", "Python"))
    built = build(tmp_path / "build", ROOT / "examples/cpp", toolchain, *absent)
    assert_talks(tmp_path, [emulator, built / "udp_link"])
