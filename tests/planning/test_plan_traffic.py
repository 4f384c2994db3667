"""gr_streamcode plan --traffic, and the replay under it."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode import link
from gnuradio.streamcode.analysis.scripted_path import ScriptedPath, by_the_clock
from gnuradio.streamcode.channels import Bernoulli, GilbertElliott, Periodic, Trace
from gnuradio.streamcode.cli.spec import parse_schedule
from gnuradio.streamcode.planning.families.link_settings import Setting
from gnuradio.streamcode.planning.replay_judge import ReplayJudge
from gnuradio.streamcode.planning.trace_sample import split_fades
from gnuradio.streamcode.traces.traffic import Traffic
from gnuradio.streamcode.traces.typical_traffic import TYPICAL
from helpers.trace_support import lines
from matplotlib import rc_context

STEADY = Traffic(np.arange(100) * 10.0, np.full(100, 50), "steady")


def whole_replay(traffic, sender, trace, slots_per_s):
    path = ScriptedPath(Bernoulli(0), erases=by_the_clock(trace, slots_per_s))
    return link.simulate(traffic, sender, link.Receiver(), path, seconds=len(trace) / slots_per_s)


@pytest.mark.parametrize("slots_per_s", [100, None], ids=["by the clock", "by frame"])
def test_a_small_sample_finds_the_few_bad_moments_at_the_end_of_a_trace(slots_per_s):
    erased = GilbertElliott(0.002, 0.6, 0.002).sample(40_000)
    erased[[*range(33_000, 33_060), *range(36_000, 36_025), *range(39_000, 39_090)]] = True
    trace, sender = Trace(erased), link.Sender(100, 1)
    if slots_per_s:
        whole = whole_replay(STEADY, sender, trace, slots_per_s)
    else:
        whole = link.simulate(STEADY, sender, link.Receiver(), trace, seconds=210)
        assert whole.frames == pytest.approx(len(trace), rel=0.02)
    trial = ReplayJudge(STEADY, trace, 2000, slots_per_s=slots_per_s).measure(Setting(100, 1))
    assert trial.loss == pytest.approx(whole.loss_rate, rel=0.15)
    assert trial.interval[0] < 0.6 * trial.loss and trial.interval[1] > 1.5 * trial.loss
    assert trial.coverage < 0.11


def test_laps_of_a_short_trace_do_not_narrow_the_interval():
    trace = Trace(np.arange(1000) % 500 < 30)
    once, often = (
        ReplayJudge(STEADY, trace, count, slots_per_s=100).measure(Setting(100, 0.5))
        for count in (1000, 10_000)
    )
    assert often.interval == pytest.approx(once.interval, rel=0.2)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["wifi_30", "wifi_50"])
@pytest.mark.parametrize("traffic", ["voice", "video"])
def test_the_advice_comes_true_on_an_hour_of_wifi(cli, data, name, traffic):
    file = data / f"{name}_loss.txt"
    line = f"plan --traffic {traffic} --trace {file} --packet-rate 100 --json"
    winner = json.loads(cli(line).out)["winner"]
    schedule = winner["schedule"] and parse_schedule(winner["schedule"])
    sender = link.Sender(100, winner["overhead"], schedule=schedule)
    whole = whole_replay(traffic, sender, Trace.load(file), 100)
    assert winner["loss"] == pytest.approx(whole.loss_rate, rel=0.15)


@pytest.mark.parametrize(
    ("flags", "path", "chosen"),
    [
        ("--fade-ms 40 --every-ms 500", {}, "--overhead"),
        ("--p 0.1 --bit-rate 2M --frame-cost 9 --target-loss 0", {"frame_cost": 9}, "--bit-rate"),
        ("--p 0.05 --rtt-ms 20", {"delay_ms": 10}, "--overhead auto"),
    ],
)
def test_it_predicts_what_the_printed_commands_do(cli, flags, path, chosen):
    report = json.loads(cli(f"plan --traffic 300@200 --slots 400 --json {flags}").out)
    assert chosen in report["command"]
    assert report["receive_command"].endswith("--report") == ("auto" in chosen)
    settings = report["command"].partition("HOST:5001")[2]
    channel = " ".join(flags.split()[: 4 if "fade" in flags else 2])
    if "delay_ms" in path:
        settings += " --report --path-delay-ms 10"
    line = f"simulate --traffic 300@200 --seconds 20 --seed 1 --json {channel} {settings}"
    got = json.loads(cli(line).out)
    assert got["results"][0]["loss"] == pytest.approx(report["winner"]["loss"])


def test_outages_that_outlast_the_deadline_get_no_repair_and_a_longer_deadline(cli):
    Path("trace").write_text(lines(Periodic(60, 2000).sample(8000).astype(int)))
    line = "plan --traffic voice --trace trace --packet-rate 100 --slots 1000"
    text = cli(line).out
    assert "barely helps" in text and "a deadline of 1600 ms would lose 0." in text
    assert "Recommended: no repair. It loses 3." in text and text.endswith("--overhead 0\n")


def test_traffic_that_the_radio_cannot_carry_is_refused(cli):
    outcome = cli("plan --traffic 984@100 --bit-rate 790k")
    assert outcome.status == 2 and "takes 800,000 bits a second" in outcome.err


def test_the_least_overhead_that_meets_the_target_ends_the_plan(cli):
    Path("mine.csv").write_text("time_ms,bytes\n" + lines(f"{2 * n},300" for n in range(50)))
    line = "plan --traffic mine.csv --p 0.1 --deadline-ms 60 --target-loss 2e-3 --slots 1000"
    report = json.loads(cli(line + " --json").out)
    own = [row for row in report["trials"] if row["deadline_ms"] == 60]
    assert report["winner"] == next(row for row in own if row["loss"] <= 2e-3) != own[0]
    assert {row["deadline_ms"] for row in report["trials"]} == {30, 60, 120, 240}
    assert all(row["overhead"] < row["extra_bytes"] < row["overhead"] + 0.2 for row in own)
    assert "500 datagrams a second, 1,200 kbit/s" in report["traffic"]

    with rc_context({"svg.fonttype": "none"}):
        outcome = cli(line + " --mtu 900 --plot plan.svg")
    assert outcome.out.splitlines()[-1] == report["command"] + " --mtu 900"
    assert report["command"].endswith(f"--deadline-ms 60 --overhead {report['winner']['overhead']}")
    assert "overhead 0.25" in Path("plan.svg").read_text()


def test_a_missed_target_names_the_deadline_that_would_do(cli):
    Path("trace").write_text(lines(sc.channels.Periodic(12, 1000).sample(5000).astype(int)))
    line = "plan --traffic voice --trace trace --packet-rate 100 --target-loss 0 --slots 600"
    outcome = cli(line)
    assert outcome.status == 1
    assert "ms would lose 0." in outcome.out and "a slot of the trace lasts 10 ms" in outcome.out


@pytest.mark.parametrize("scattered", [0, 0.001, 0.05, 0.3])
@pytest.mark.parametrize("fade", [0, 20])
def test_fades_are_told_from_scattered_loss(scattered, fade):
    faded = np.arange(20_000) % 2000 < fade
    fades, rate = split_fades(Trace(faded | sc.channels.Bernoulli(scattered).sample(20_000)))
    assert (fades.erased >= faded).all() and fades.erased.sum() <= 1.5 * faded.sum()
    assert rate == pytest.approx(scattered, rel=0.05, abs=5e-4)


def test_scattered_loss_in_a_timed_trace_is_not_taken_for_fades(cli):
    """Video comes in clumps, so a fade of even one slot would take a whole picture."""
    arrived = np.flatnonzero(~sc.channels.Bernoulli(0.05).sample(4000))
    Path("log.csv").write_text("time_ms,seq\n" + lines(f"{5 * n},{n}" for n in arrived))
    line = "plan --traffic video --slots 2000 --json"
    on_trace, on_model, as_fades = (
        json.loads(cli(f"{line} {flags}").out)
        for flags in ("--trace log.csv", "--p 0.05", "--trace log.csv --packet-rate 200")
    )
    assert on_trace["command"] == on_model["command"] != as_fades["command"]
    assert "no fades" in on_trace["replay"]


def test_scattered_loss_counts_between_the_fades():
    faded = np.arange(20_000) % 4000 < 30
    trace = Trace(faded | sc.channels.Bernoulli(0.05).sample(20_000))
    judge = ReplayJudge(STEADY, trace, 10_000).with_fades_by_the_clock(100)
    assert judge.measure(Setting(100, 0)).loss == pytest.approx(trace.loss_rate, rel=0.15)
    assert judge.measure(Setting(100, 1)).loss == pytest.approx(faded.mean(), rel=0.3)


def test_a_sample_that_cannot_bear_its_figure_says_so(cli):
    Path("trace").write_text(lines(sc.channels.Bernoulli(0.03).sample(10_000).astype(int)))
    text = cli(
        "plan --traffic telemetry --trace trace --packet-rate 100 --slots 100 --min-rate 0.9"
    )
    assert "too short" in text.out and "Raise --slots" in text.out
    assert " 0.25 " not in text.out


@pytest.mark.parametrize(("name", "rate"), [("voice", 50), ("video", 244), ("telemetry", 100)])
def test_made_up_traffic_is_in_order_and_fits_a_frame(name, rate):
    traffic = TYPICAL[name]()
    assert traffic.rate == pytest.approx(rate, rel=0.01)
    assert traffic.times_ms[0] == 0 <= np.diff(traffic.times_ms).min()
    assert 0 < traffic.sizes.min() < traffic.sizes.max() <= 1400


def test_the_default_target_sets_the_status_too(cli):
    outcome = cli("plan --traffic voice --p 1 --slots 20")
    assert outcome.status == 1 and "No code meets the target of 0.001" in outcome.out
