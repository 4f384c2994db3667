"""`simulate --traffic` gives what `sc.link.simulate` does."""

import json
from pathlib import Path

import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode import channels

NOISE = channels.Bernoulli(0.2)
SLOW = "--path-delay-ms 20 --path-jitter-ms 5 --path-bit-rate 300k --path-frame-cost 28"
COUNTS = ("sent", "in_time", "late", "lost")


def results(cli, line):
    outcome = cli(f"simulate --json --traffic 200@100 --seconds 5 --seed 3 {line}")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)["results"]


def check(row, path, back=None, receiver=None, **sender):
    ends = sc.link.Sender(**sender), sc.link.Receiver(**receiver or {})
    expected = sc.link.simulate((200, 100), *ends, path, back, seconds=5, seed=3)
    assert [row[name] for name in COUNTS] == [getattr(expected, name) for name in COUNTS]
    assert (row["spent"], row["max_ms"]) == (expected.overhead, expected.delays_ms.max())
    assert row["low"] <= row["loss"] == pytest.approx(expected.loss_rate)
    assert row["loss"] < row["high"]


def test_the_flags_make_the_path(cli):
    (row,) = results(cli, f"--p 0.2 {SLOW} --path-queue-ms 30 --deadline-ms 50 --unordered")
    path = channels.Path(NOISE, 20, 5, 300e3, 28, 30)
    check(row, path, receiver={"ordered": False}, deadline_ms=50)
    assert row["late"] > 0 < row["lost"]


def test_a_row_for_the_overhead_each_schedule_and_no_fec(cli):
    by_clock, block, bare = results(cli, "--p 0.2 --overhead 0.3 --schedule rs:4,6 --code none")
    check(by_clock, NOISE, overhead=0.3)
    check(block, NOISE, schedule=sc.link.reed_solomon(4, 6))
    check(bare, NOISE, overhead=0)
    assert bare["lost"] == NOISE.sample(500, seed=3).sum()


def test_auto_gets_a_way_back(cli):
    (row,) = results(cli, "--p 0.2 --overhead auto --path-delay-ms 10")
    path = channels.Path(NOISE, 10)
    check(row, path, path, {"report": True}, overhead="auto")


def test_the_senders_radio_is_the_path(cli):
    (row,) = results(cli, "--p 0.2 --overhead fill --bit-rate 0.3M --frame-cost 9 --pack")
    radio = {"bit_rate": 300e3, "frame_cost": 9}
    check(row, channels.Path(NOISE, **radio), overhead="fill", pack=True, **radio)


def test_a_trace_repeats(cli):
    Path("log.txt").write_text("0\n" * 7 + "1\n" * 3)
    _, bare = results(cli, "--trace log.txt --kind lost --code none")
    assert bare["lost"] == 150


def test_sweeps_of_the_link_the_path_and_the_channel(cli):
    _, row = results(cli, "--p 0.2 --sweep overhead=0.1,0.4 --plot sweep.svg --csv sweep.csv")
    check(row, NOISE, overhead=0.4)
    assert Path("sweep.csv").read_text().startswith("overhead,repair,sent")
    _, row = results(cli, "--p 0.2 --sweep path-bit-rate=100k:1M:2")
    check(row, channels.Path(NOISE, bit_rate=1e6))
    _, row = results(cli, "--sweep p=0.1,0.2")
    check(row, NOISE)


def test_a_dead_path_still_gives_a_table(cli):
    status, out, _ = cli("simulate --traffic voice --seconds 1 --p 1")
    assert status == 0
    assert "1.00e+00" in out
    assert "channel: Bernoulli(p=1.0)\npath:    takes no time\n" in out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--path-delay-ms 5", "--path-delay-ms does not apply to a simulation without --traffic"),
        ("--overhead 0", "--overhead does not apply"),
        ("--traffic nothing", "BYTES@RATE"),
        ("--traffic voice --traffic-stream 5004", "does not apply to made-up traffic"),
        ("--traffic voice --tau 5", "--tau does not apply to --traffic"),
        ("--traffic voice --code 1,2,3", "Try --schedule 1,2,3"),
        ("--traffic voice --path-queue-ms 5", "--path-bit-rate, and needs it"),
        ("--traffic voice --path-delay-ms -1", "delay_ms"),
        ("--traffic voice --sweep tau=3", "can vary deadline_ms"),
        ("--traffic voice --sweep bit_rate=fast", "--sweep takes"),
        ("--traffic voice --plot loss.png", "draws a sweep"),
    ],
)
def test_a_mistake_gets_one_line(cli, line, cause):
    status, out, err = cli(f"simulate {line}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize("seconds", ["1e-10", "5e-324"])
def test_the_shortest_run_has_one_datagram(cli, seconds):
    outcome = cli(f"simulate --traffic voice --seconds {seconds} --json")
    assert json.loads(outcome.out)["results"][0]["sent"] == 1
