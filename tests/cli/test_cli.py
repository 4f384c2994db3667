"""gr_streamcode."""

import csv
import gc
import json
import re
import signal
import threading
from pathlib import Path

import pytest
from gnuradio import gr
from gnuradio import streamcode as sc
from helpers.support import GOLDEN, ROOT, payloads


def facts(outcome):
    return dict(re.findall(r"^([\w ]+): +(.*)$", outcome.out, re.MULTILINE))


def number(text):
    return int(text.split()[0])


def is_png(path):
    return Path(path).read_bytes().startswith(b"\x89PNG")


def rows_of(path):
    with open(path) as file:
        return list(csv.DictReader(file))


def test_the_demo_repairs_bursts_and_isolated_losses(cli):
    outcome = cli("demo --plot timeline.png")
    shown = facts(outcome)
    bursts = sc.channels.Trace(sc.channels.SlidingWindow(4, 8, 12).sample(600)).bursts
    assert (outcome.status, outcome.err) == (0, "")
    assert {1, 8} <= set(bursts)
    assert number(shown["erased"]) == number(shown["recovered"]) == bursts.sum()
    assert (shown["kernel"], number(shown["worst delay"])) == (sc.kernel_name(), 11)
    assert shown["result"].startswith("intact")
    assert is_png("timeline.png")


@pytest.mark.parametrize("size", [0, 1, 100_001])
def test_the_demo_carries_any_file(cli, size):
    Path("a b").write_bytes(data := payloads(1, [size])[0])
    assert cli("demo -a 3 -b 7 --tau 16 --seed 5 --output copy", "a b").status == 0
    assert Path("copy").read_bytes() == data


def test_the_demo_says_which_packets_were_lost(cli):
    Path("file").write_bytes(b"x" * 40)
    Path("trace").write_text("0 1 1 1 0 1 1 0")
    outcome = cli("demo file -a 1 -b 1 -t 1 --packet-bytes 5 --trace trace -o copy")
    assert (outcome.status, facts(outcome)["lost packets"]) == (1, "1-2, 5")
    assert Path("copy").read_bytes() == b"x" * 5 + bytes(10) + b"x" * 10 + bytes(5) + b"x" * 10


def test_the_demo_does_not_overwrite_what_it_sends(cli):
    Path("file.png").write_bytes(b"mine")
    for flag in ("--output", "--plot"):
        assert "overwritten" in cli(f"demo file.png {flag} ./file.png").err
    assert Path("file.png").read_bytes() == b"mine"


def test_ctrl_c_in_the_demo_is_not_reported_as_loss(cli, monkeypatch, ctrl_c):
    def start_then_interrupt(graph, *arguments):
        start(graph, *arguments)
        threading.Timer(0.05, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()

    gc.collect()  # Python drops an interrupt that lands in a finalizer of an earlier test
    start = gr.top_block.start
    monkeypatch.setattr(gr.top_block, "start", start_then_interrupt)
    outcome = cli("demo --link gmsk --packet-bytes 2000")
    assert (outcome.status, outcome.out) == (130, "")


@pytest.mark.parametrize("modem", ["dbpsk", "gmsk"])
def test_a_modem_has_real_fades_and_the_file_arrives_intact(cli, modem):
    outcome = cli(f"demo --link {modem}")
    assert (outcome.status, outcome.err) == (0, "")
    assert number(facts(outcome)["recovered"]) >= 15
    assert ":debug:" not in outcome.out


@pytest.mark.parametrize("modem", ["dbpsk", "gmsk"])
def test_a_link_that_is_all_noise_loses_all(cli, modem):
    Path("file").write_bytes(bytes(1000))
    outcome = cli(f"demo file --link {modem} --noise 3")
    assert (outcome.status, facts(outcome)["lost packets"]) == (1, "0-9")


def test_design_shows_sizes_matrices_and_saves(cli):
    code = sc.design(3, 8, 14)
    line = "design -a 3 -b 8 -t 14 --payload 500 --mtu 900 --matrix"
    report = json.loads(cli(line + " --json --save code.json --plot code.png").out)
    assert (report["construction"], report["rate"], report["field_order"]) == ("B", 0.6, 256)
    assert (report["frame_size"], report["max_payload"]) == (
        code.frame_size(500),
        code.max_payload(900),
    )
    assert (
        sc.Code.from_generator(report["generator"], 3, 8, 14) == sc.Code.load("code.json") == code
    )
    assert is_png("code.png")
    assert number(facts(cli(line))["frame size"]) == 852
    assert "cannot carry bytes" in cli("design --field smallest").out


def test_verify_takes_parameters_or_a_file(cli):
    assert "Proved" in cli("verify -a 5 -b 8 --tau 12").out
    assert cli("verify", GOLDEN / "d.json").status == 0
    assert json.loads(cli("verify -a 12 -b 30 -t 45 --json").out)["exhaustive"] is False
    sc.Code.from_generator([[1, 0, 1], [0, 1, 0]], 1, 1, 2).save("bad.json")
    outcome = cli("verify bad.json --json")
    report = json.loads(outcome.out)
    assert (outcome.status, report["holds"], report["condition"], report["counterexample"]) == (
        1,
        False,
        "B2",
        [1],
    )


def test_verify_takes_a_schedule(cli):
    assert "Proved" in cli("verify --schedule C:4,8,11").out
    assert cli("verify -a 1 -b 3 --schedule", GOLDEN / "taps.json").status == 0
    outcome = cli("verify --schedule taps:11,1/2,0 -a 2 -b 11 --json")
    assert (outcome.status, json.loads(outcome.out)["counterexample"]) == (1, [0, 11])


def test_simulate_sweeps_a_parameter(cli):
    line = "simulate --code A:2,4,5 --code 2,9,20 --sweep p=0.1:0.4:3 --slots 5e4"
    results = json.loads(cli(line + " --json --csv out.csv --plot out.png").out)["results"]
    assert [row["p"] for row in results] == [0.1, 0.1, 0.2, 0.2, 0.4, 0.4]
    assert (
        results[2]["lost"]
        == sc.simulate(sc.design(2, 4, 5, "A"), sc.channels.Bernoulli(0.2), 50_000).lost
    )
    assert [row["exact"] is None for row in results[:2]] == [False, True]
    assert [int(row["lost"]) for row in rows_of("out.csv")] == [row["lost"] for row in results]
    assert is_png("out.png")
    assert len(cli(line).out.splitlines()) == 9
    assert "mds (a=3, b=3, tau=5)" in cli("simulate -a 3 -b 3 --tau 5 --slots 100").out


def test_simulate_takes_schedules(cli):
    line = "simulate --p 0.2 --slots 3e4 --json --schedule taps:11,2/3,3 --schedule rs:8,12"
    results = json.loads(cli(line, "--schedule", GOLDEN / "taps.json").out)["results"]
    run = sc.simulate(sc.link.taps(11, "2/3", 3), sc.channels.Bernoulli(0.2), 30_000)
    assert [row["lost"] == run.lost for row in results] == [True, False, True]
    assert (results[0]["packets"], results[0]["mean_delay"]) == (20_000, run.mean_delay)


def test_fades_in_milliseconds_are_counted_in_slots(cli):
    line = "simulate --fade-ms 40 --every-ms 500 --packet-rate 200 --slots 1e4 --json"
    run = sc.simulate(sc.design(4, 8, 11), sc.channels.Fading(40, 500, 0, 200), 10_000)
    assert json.loads(cli(line).out)["results"][0]["lost"] == run.lost > 0


def test_paper_redraws_the_results(cli):
    outcome = cli("paper --output results --slots 2e6")
    assert "A 1540, B 274, C 125, D 34" in outcome.out
    assert all(
        is_png(f"results/{name}.png") for name in ("gilbert_elliott", "fritchman", "coverage")
    )
    for name in ("gilbert_elliott", "fritchman"):
        rows = rows_of(f"results/{name}.csv")
        assert sum(bool(row["schedule"] and row["mean_delay"]) for row in rows) >= 8
        points = [row for row in rows if row["slots"] and not row["schedule"]]
        inside = [float(row["low"]) <= float(row["exact"]) <= float(row["high"]) for row in points]
        assert sum(inside) >= 0.9 * len(points) >= 36

    manual = (ROOT / "docs/paper.md").read_text()
    for row in (table := rows_of("results/table.csv")):
        assert row["promise"] == "proved"
        assert "| {a}, {b}, {tau} | {rate} | {bound} | {field} |".format(**row) in manual
    assert is_png("results/literature.png")
    assert len(rows_of("results/literature.csv")) == 17 * len(table) == 187


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "required"),
        ("demo missing", "missing: No such file"),
        ("demo .", "Is a directory"),
        ("demo --packet-bytes 0", "not 0"),
        ("demo --output no/folder", "No such file"),
        ("demo --epsilon 2", "epsilon is a probability"),
        ("demo --seed -1", "seed"),
        ("demo --link gmsk --p 0.1", "--p does not apply"),
        ("demo --link gmsk --packet-bytes 3000", "4095"),
        ("demo --field smallest", "cannot carry bytes"),
        ("design -a 9", "a=9, b=8"),
        ("design -a x", "invalid int"),
        ("design --construction D", "needs b = 2a - 1"),
        ("design --mtu 10", "too small"),
        ("design --plot picture.xyz", "xyz"),
        ("verify missing.json", "No such file"),
        ("verify missing.json --tau 3", "--tau does not apply"),
        ("design --code-file missing.json -a 3", "--a cannot apply"),
        ("plan --tau 11", "--min-rate or --target-loss"),
        ("plan --tau 5000 --min-rate 0.5", "4096"),
        ("plan --tau 11 --min-rate 1/0", "invalid fraction"),
        ("plan --tau 11 --min-rate nan", "invalid fraction"),
        ("plan --deadline-ms 5 --min-rate 0.5", "needs --packet-rate"),
        ("plan --deadline-ms 5 --packet-rate 50 --min-rate 0.5", "0.25 slots"),
        ("plan --tau 5 --min-rate 0.5 --p 0.1 --alpha 0.1", "does not apply"),
        ("plan --tau 5 --min-rate 0.5 --burst 3", "needs --period"),
        ("plan --min-rate 0.5", "--tau, --deadline-ms or --traffic"),
        ("plan --tau 5 --min-rate 0.5 --packet-rate 0", "invalid positive"),
        ("plan --tau 5 --min-rate 0.5 --fade-ms 5 --every-ms 90", "need --packet-rate"),
        ("plan --tau 5 --min-rate 0.5 --mtu 500", "--mtu does not apply"),
        ("plan --traffic speech", "voice, video, telemetry"),
        ("plan --traffic voice --tau 5", "--tau does not apply"),
        ("plan --traffic voice --deadline-ms nan", "from 1 to 10,000"),
        ("plan --traffic voice --min-rate 1", "between 0 and 1"),
        ("plan --traffic voice --mtu 10", "mtu"),
        ("simulate --fade-ms 5 --packet-rate 50", "needs --every-ms"),
        ("simulate --code 4,8", "a,b,tau"),
        ("simulate --code taps:11,1/2,3", "use --schedule"),
        ("simulate --schedule taps:11,3", "taps:TAU,RATE,NEAR"),
        ("simulate --schedule taps:11,2,3", "k/n"),
        ("simulate --schedule rs:8,12,3", "rs:K,N"),
        ("simulate --schedule rs:8,12 --channel sliding-window", "verify --schedule"),
        ("verify --schedule taps:11,1/2,3", "Give a and b"),
        ("verify --schedule rs:8,12 --tau 5", "--tau does not apply"),
        ("simulate --sweep gamma=1", "can vary"),
        ("simulate --sweep p=0:1:5", "positive ends"),
        ("simulate --slots 0", "at least 1"),
        ("simulate --slots inf", "invalid count"),
        ("paper --slots -5", "at least 1"),
        ("grc missing.grc", "No such file"),
    ],
)
def test_bad_input_gets_one_line(cli, line, cause):
    outcome = cli(line)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
    assert outcome.err.count("\n") == 1
