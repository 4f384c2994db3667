"""`plan --traffic`: the link's settings, from replays of the user's own traffic."""

import argparse
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .. import _checks
from ..channels import Model, Trace
from ..planning.advice import Advice
from ..planning.families.link_settings import overheads
from ..planning.goal import Goal
from ..planning.link_advice import LONGEST_DEADLINE_MS, plan_link
from ..planning.plot import plot_plan
from ..planning.replay_judge import ReplayJudge, Trial
from ..traces.playing import as_traffic
from . import options as shared
from . import output, plan_output

DEADLINE_MS, DATAGRAMS, USUAL_TARGET = 100.0, 30_000, 1e-3


def run(options: argparse.Namespace) -> Advice:
    deadline = DEADLINE_MS if options.deadline_ms is None else options.deadline_ms
    if not 1 <= deadline <= LONGEST_DEADLINE_MS:
        raise ValueError(f"--deadline-ms must be from 1 to 10,000, not {deadline:g}.")
    goal, model = _goal_from(options), shared.model_from(options)
    judge = _judge_from(options, model, goal)
    rows, advice = plan_link(judge, deadline, goal)

    chosen, facts = _as_row(advice.choice), plan_output.channel_facts(model) | judge.facts()
    repair = "schedule" if chosen["schedule"] else "overhead"
    flags = {"deadline_ms": deadline, repair: chosen[repair]} | judge.sender
    if not (reports := chosen["overhead"] == "auto"):
        flags.pop("max_overhead", None)
    settings = " ".join(f"{shared.flag(name)} {_word(value)}" for name, value in flags.items())
    name = f"the link with {repair} {_word(chosen[repair])}"
    report: dict[str, Any] = facts | {
        "uncoded_loss": model.loss_rate,
        "trials": list(map(_as_row, rows)),
        "winner": chosen,
        "notes": list(advice.notes()),
        "command": f"{plan_output.SEND} {settings}",
        "receive_command": plan_output.RECEIVE + " --report" * reports,
        "recommendation": plan_output.recommendation(advice, name, plan_output.LINK_BLOCKS),
    }
    if options.json:
        output.print_json(report)
    else:
        output.print_facts(facts)
        print()
        output.print_table([_cells(row, advice) for row in rows])
        plan_output.print_ending(report, advice, report["receive_command"], report["command"])
    if options.plot:
        losses: dict[str, list[tuple[float, float]]] = {}
        for row in filter(lambda row: row["overhead"], report["trials"]):
            label = row["schedule"] or f"overhead {_word(row['overhead'])}"
            losses.setdefault(label, []).append((row["deadline_ms"], row["loss"]))
        title = f"{options.traffic} on {options.trace or model}"
        plot_plan(options.plot, title, model, advice, losses)
    return advice


def _goal_from(options: argparse.Namespace) -> Goal:
    rate, target = options.min_rate, options.target_loss
    if rate is not None and not 0 < rate < 1:
        raise ValueError(f"--min-rate must be between 0 and 1, not {rate}.")
    return Goal(rate or Fraction(0), USUAL_TARGET if rate is None and target is None else target)


def _judge_from(options: argparse.Namespace, model: Model, goal: Goal) -> ReplayJudge:
    if not isinstance(model, Trace):
        shared.refuse_flags(options, ("packet_rate",), "--traffic on a model")
    if options.bit_rate is None:
        shared.refuse_flags(options, ("frame_cost",), "a plan without --bit-rate")
    names = ("mtu", "bit_rate", "frame_cost")
    sender = {name: value for name in names if (value := getattr(options, name)) is not None}
    if goal.min_rate:
        sender["max_overhead"] = overheads(goal.min_rate)[-1]
    traffic = as_traffic(options.traffic, options.traffic_stream)
    datagrams = DATAGRAMS if options.slots is None else _checks.integer("--slots", options.slots, 1)
    judge = ReplayJudge(traffic, model, datagrams, options.seed, options.rtt_ms, sender)
    if options.packet_rate or not (slots_per_s := shared.packet_rate_from(options, model)):
        return replace(judge, slots_per_s=options.packet_rate)
    return judge.with_fades_by_the_clock(slots_per_s)


def _as_row(trial: Any) -> dict[str, Any]:
    deadline_ms, overhead, schedule = trial.candidate
    return {
        "deadline_ms": deadline_ms,
        "overhead": overhead,
        "schedule": schedule._origin.spec if schedule else None,
        "loss": trial.loss,
        "interval": trial.interval,
        "mean_delay_ms": trial.mean_delay,
        "extra_bytes": trial.cost - 1,
        "datagrams": trial.datagrams,
        "coverage": trial.coverage,
    }


def _cells(trial: Trial, advice: Advice) -> dict[str, str]:
    row = _as_row(trial)
    return {
        "deadline": f"{row['deadline_ms']:g} ms",
        "overhead": row["schedule"] or _word(row["overhead"] or "no repair"),
        "lost or late": plan_output.loss_text(trial),
        "repair delay, ms": output.delay(trial.mean_delay),
        "true bytes": f"{row['extra_bytes']:+.0%}",
        "": "<- chosen" if trial is advice.choice else "",
    }


def _word(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"
