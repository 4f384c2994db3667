"""`plan` with a deadline in slots: a diagonal code or a schedule."""

import argparse
import math
from dataclasses import asdict
from typing import Any

import numpy as np

from .. import _checks
from ..analysis.floor import loss_floor
from ..analysis.reed_solomon import reed_solomon_loss
from ..channels import Trace
from ..codes.code import Code
from ..codes.schedule import MAX_TAU
from ..planning.advice import Advice
from ..planning.goal import Score
from ..planning.link_advice import LONGEST_DEADLINE_MS
from ..planning.plot import plot_plan
from ..planning.slot_advice import SlotPlan
from . import options as shared
from . import output, plan_output
from .output import probability
from .plan_output import loss_text

ROWS_IN_TEXT, ROWS_IN_JSON, PAYLOAD = 3, 10, 1200
CODE_BLOCKS = ["Streaming Code", "Streaming Encoder and Decoder (or those for PDUs)"]
SCHEDULE_BLOCKS = ["Link Schedule", *plan_output.LINK_BLOCKS]


def run(options: argparse.Namespace) -> Advice:
    if options.tau is None and options.deadline_ms is None:
        raise ValueError("Give --tau, --deadline-ms or --traffic.")
    if options.min_rate is None and options.target_loss is None:
        raise ValueError("Give --min-rate or --target-loss.")
    payload = PAYLOAD if options.payload is None else options.payload
    _checks.integer("--payload", payload, 0, _checks.MAX_PAYLOAD_BYTES)
    usual_rows = ROWS_IN_JSON if options.json else ROWS_IN_TEXT
    top = usual_rows if options.top is None else _checks.integer("--top", options.top, 0) or None

    model = shared.slot_model_from(options)
    pace = shared.packet_rate_from(options, model)
    tau = _slots_in(options.deadline_ms, pace) if options.tau is None else options.tau
    plan = SlotPlan(model, tau, options.min_rate, options.target_loss, options.slots, options.seed)
    report = _report(plan, top, payload, pace)
    if options.json:
        output.print_json(report)
    else:
        _print(plan, report, payload)
    if options.plot:
        rows = report["deadlines"]
        losses = {f"best at rate {plan.rate}": [(row["tau"], row["loss"]) for row in rows]}
        floor = [(row["tau"], row["floor"]) for row in rows]
        plot_plan(options.plot, options.trace or str(model), model, plan.advice, losses, floor)
    return plan.advice


def _slots_in(deadline_ms: float, pace: float | None) -> int:
    if pace is None:
        raise ValueError("--deadline-ms needs --packet-rate, or a trace that has times.")
    if not 1 <= (slots := deadline_ms * pace / 1000 + 1e-9) < math.inf:
        raise ValueError(
            f"{deadline_ms:g} ms at {pace:g} packets a second is {slots:.2g} slots, and a code "
            "needs at least 1."
        )
    return min(int(slots), MAX_TAU)


def _report(plan: SlotPlan, top: int | None, payload: int, pace: float | None) -> dict[str, Any]:
    """The keys up to "settings" are about the diagonal codes, as programs expect."""
    model, tau, advice = plan.question.model, plan.question.tau, plan.advice
    winner, command, study = advice.best.candidate, None, None

    def row(score: Score) -> dict[str, Any]:
        if isinstance(scheme := score.candidate, Code):
            names = output.identify(scheme) | {
                "frame_size": scheme.frame_size(payload),
                "reed_solomon_loss": reed_solomon_loss(model, scheme.rate, plan.for_codes.tau),
            }
        else:
            names = output.identify_schedule(scheme)
        return names | {
            "rate": float(scheme.rate),
            "overhead": float(1 / scheme.rate - 1),
            "loss": score.loss,
            "interval": score.interval,
            "mean_delay": score.mean_delay,
            "meets_target": not advice.goal.is_missed(score),
        }

    if not isinstance(winner, Code):
        # The link's deadline must leave the schedule its slots, or the sender would skip some.
        deadline_ms = pace and min(LONGEST_DEADLINE_MS, math.ceil(1000 * tau / pace))
        deadline = f" --deadline-ms {deadline_ms}" if pace else ""
        command = f"{plan_output.SEND}{deadline} --schedule {winner._origin.spec}"
    if isinstance(model, Trace) and plan.fitted:
        lengths, counts = np.unique(model.bursts, return_counts=True)
        study = {
            "reading": model.reading and asdict(model.reading),
            "bursts": dict(zip(lengths.tolist(), counts.tolist(), strict=True)),
            "mean_burst": model.mean_burst,
            "fitted_gilbert_elliott": asdict(plan.fitted),
            "best_loss_on_fitted": plan.loss_on_fitted,
        }
    blocks = [] if advice.choice is advice.bare else SCHEDULE_BLOCKS if command else CODE_BLOCKS
    is_drawn = any(score.is_strict for score in plan.schedules)
    return {
        "channel": str(model),
        "tau": plan.for_codes.tau,
        "uncoded_loss": model.loss_rate,
        "simulated_slots": plan.for_codes.code_slots if plan.codes[0].interval else None,
        "trace": study,
        "candidates": list(map(row, plan.codes[:top])),
        "ranked": len(plan.codes),
        "notes": list(plan.notes()),
        "settings": output.identify(plan.codes[0].candidate),
        "schedules": list(map(row, plan.schedules[:top])),
        "schedule_slots": plan.question.schedule_slots if is_drawn else None,
        "winner": row(advice.best),
        "packet_rate": pace,
        "floor": loss_floor(model, tau),
        "deadlines": [
            {"tau": at, "floor": loss_floor(model, at), "loss": it.loss, "interval": it.interval}
            for at, it in advice.outlook.items()
        ],
        "command": command,
        "recommendation": plan_output.recommendation(advice, str(winner), blocks),
    }


def _print(plan: SlotPlan, report: dict[str, Any], payload: int) -> None:
    tau, pace = plan.question.tau, report["packet_rate"]

    def in_slots(tau: int) -> str:
        return f"{tau} slot{'s' * (tau > 1)}" + (f" ({1000 * tau / pace:,.0f} ms)" if pace else "")

    def cells(kind: str, score: Score, row: dict[str, Any]) -> dict[str, object]:
        return {
            kind: score.candidate,
            "rate": score.candidate.rate,
            "overhead": f"{row['overhead']:.0%}",
            "loss": loss_text(score) + ("" if row["meets_target"] else " misses"),
            "mean delay": output.delay(score.mean_delay),
        }

    facts = plan_output.channel_facts(plan.question.model)
    if (trace := report["trace"]) and trace["bursts"]:
        flags = (f"--{name} {value:g}" for name, value in trace["fitted_gilbert_elliott"].items())
        facts["fitted model"] = f"Gilbert-Elliott {' '.join(flags)}"
    limit = f"; a diagonal code takes at most {report['tau']}" if report["tau"] < tau else ""
    output.print_facts(facts | {"deadline": in_slots(tau) + limit, "losses": _method(report)})

    if rows := list(zip(plan.schedules, report["schedules"], strict=False)):
        print("\nSchedules, whose frames hold a packet or a repair:")
        output.print_table([cells("schedule", *each) for each in rows])
    print(f"\nDiagonal codes, whose frames hold a packet and parity ({report['ranked']} ranked):")
    output.print_table(
        [
            cells("code", score, row)
            | {f"frame ({payload} B)": row["frame_size"]}
            | {"Reed-Solomon": probability(row["reed_solomon_loss"])}
            for score, row in zip(plan.codes, report["candidates"], strict=False)
        ]
    )
    print(f"\nDeadlines, at rate {plan.rate}. No code of any rate beats the floor:")
    output.print_table(
        [
            {"deadline": in_slots(row["tau"]), "floor": probability(row["floor"]), "loss": loss}
            for row, loss in zip(
                report["deadlines"], map(loss_text, plan.advice.outlook.values()), strict=True
            )
        ]
    )
    plan_output.print_ending(report, plan.advice, *_settings(report, tau))


def _method(report: dict[str, Any]) -> str:
    if report["trace"]:
        return "exact on the trace; a winner is chosen on each half, and shown on the other"
    slots = report["simulated_slots"]
    codes = f"simulated, {slots:,} slots for each" if slots else "exact"
    if not (slots := report["schedule_slots"]):
        return codes
    return f"codes {codes}; schedules chosen on {slots:,} slots, and shown on as many others"


def _settings(report: dict[str, Any], tau: int) -> list[str]:
    if not report["recommendation"]["blocks"]:
        return []
    if not report["command"]:
        form = 'Block settings: a={a}, b={b}, tau={tau}, construction="{construction}"'
        return [form.format(**report["settings"])]
    # A schedule's figures hold if its frames, and not its packets, come at the slots' rate.
    frames, winner = report["packet_rate"], report["winner"]
    pace = f"Give it a --deadline-ms in which {tau} frames go out."
    if frames:
        pace = f"Its {frames:g} frames a second carry {frames * winner['rate']:.3g} packets."
    return [pace, f"Python: {winner['python']}", report["command"]]
