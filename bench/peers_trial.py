"""Runs the two ends of a link, ours or SRT's, on loopback around the program peers_path."""

from __future__ import annotations

import contextlib
import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

DEADLINE_MS = 100
PLACES = ("sender", "relay", "receiver", "sink")
UNUSED_PORTS = iter(range(21_000, 32_000))
"""No two trials share a port, and all lie below those that the system hands out."""


@dataclass(frozen=True)
class Peer:
    """Each command has `{listen}` and `{to}` in it."""

    name: str
    send: Sequence[str]
    receive: Sequence[str]


def ours(name: str, overhead: object, *receive_flags: str) -> Peer:
    program = str(Path(sys.prefix, "bin", "gr_streamcode"))
    ends = ["--listen={listen}", "--to={to}"]
    send = [program, "send", *ends, f"--deadline-ms={DEADLINE_MS}", f"--overhead={overhead}"]
    return Peer(name, send, [program, "receive", *ends, *receive_flags])


def srt(name: str, *options: str) -> Peer:
    """Its socket for the source gets a buffer as large as ours."""
    program = ["srt-live-transmit", "-quiet", "-chunk:1316"]
    query = "&".join([f"latency={DEADLINE_MS}", "adapter=127.0.0.1", *options])
    send = [*program, f"udp://{{listen}}?rcvbuf={4 << 20}", f"srt://{{to}}?mode=caller&{query}"]
    return Peer(name, send, [*program, f"srt://{{listen}}?mode=listener&{query}", "udp://{to}"])


class End:
    """One end, from the moment at which it listens."""

    def __init__(self, command: Sequence[str], listen: str, to: str) -> None:
        words = [word.replace("{listen}", listen).replace("{to}", to) for word in command]
        self._log = tempfile.TemporaryFile("w+")  # noqa: SIM115
        start = time.perf_counter()
        self._process = subprocess.Popen(
            words, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=self._log
        )
        bound = re.compile(rf"^ *\d+: \w+:{int(listen.rpartition(':')[2]):04X} ", re.MULTILINE)
        while not bound.search(Path("/proc/net/udp").read_text()):
            if self._process.poll() is not None:
                self._log.seek(0)
                sys.exit(f"{' '.join(words)} failed:\n{self._log.read()}")
            time.sleep(0.003)
        self.start_s = time.perf_counter() - start

    def cpu_s(self) -> float:
        fields = Path(f"/proc/{self._process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def peak_megabytes(self) -> float:
        status = Path(f"/proc/{self._process.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024e-6

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._log.close()


def trial(program: str, peer: Peer, plan: dict[str, Any], relayed: bool = True) -> dict[str, Any]:
    """Return what peers_path measured, and what each end cost."""
    at = dict(zip(PLACES, _free_addresses(), strict=False))
    with contextlib.ExitStack() as running:

        def start(command: Sequence[str], listen: str, to: str) -> End:
            return running.enter_context(contextlib.closing(End(command, at[listen], at[to])))

        receiver = start(peer.receive, "receiver", "sink")
        ends = start(peer.send, "sender", "relay" if relayed else "receiver"), receiver
        path = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        running.enter_context(path)
        running.callback(path.kill)
        assert path.stdin and path.stdout
        with path.stdin:
            json.dump(plan | at, path.stdin)
        if not path.stdout.readline():
            sys.exit(f"{peer.name} could not be measured.")
        began, cpu_s = time.perf_counter(), sum(end.cpu_s() for end in ends)
        result = json.loads(path.stdout.readline())
        if result["wrong"]:
            sys.exit(f"{peer.name} delivered {result['wrong']} datagrams wrong, or twice.")
        return result | {
            "cores": (sum(end.cpu_s() for end in ends) - cpu_s) / (time.perf_counter() - began),
            "start_s": max(end.start_s for end in ends),
            "megabytes": max(end.peak_megabytes() for end in ends),
        }


def _free_addresses() -> Iterator[str]:
    for port in UNUSED_PORTS:
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        yield f"127.0.0.1:{port}"
