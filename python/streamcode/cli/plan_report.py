"""What `plan` found, as the content of its JSON."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from ..analysis.advice import Advice, Answer, scheme_of
from ..analysis.goal import Goal
from ..analysis.planner import Candidate, Judge, default_slots
from ..channels import Trace
from .output import identify, identify_schedule
from .plan_notes import notes


def as_report(advice: Advice, top: int | None, payload: int) -> dict[str, Any]:
    """The keys up to "settings" are about the diagonal codes, as programs expect."""
    model, best = advice.model, advice.best_code
    sampled = not isinstance(model, Trace) and any(each.interval for each in advice.schedules)
    return {
        "channel": str(model),
        "tau": best.code.tau,
        "uncoded_loss": model.loss_rate,
        "simulated_slots": advice.code_slots if best.interval else None,
        "trace": _study(model, best, advice.seed) if isinstance(model, Trace) else None,
        "candidates": [_as_row(each, payload) for each in advice.codes[:top]],
        "ranked": len(advice.codes),
        "notes": notes(advice),
        "settings": identify(best.code),
        "schedules": [_as_row(each, payload) for each in advice.schedules[:top]],
        "schedule_slots": advice.schedule_slots if sampled else None,
        "winner": _as_row(advice.winner, payload),
    }


def _as_row(answer: Answer, payload: int) -> dict[str, Any]:
    if isinstance(answer, Candidate):
        row = identify(answer.code) | {
            "frame_size": answer.code.frame_size(payload),
            "reed_solomon_loss": answer.reed_solomon_loss,
        }
    else:
        row = identify_schedule(answer.schedule)
    rate = scheme_of(answer).rate
    return row | {
        "rate": float(rate),
        "overhead": float(1 / rate - 1),
        "loss": answer.loss,
        "interval": answer.interval,
        "mean_delay": answer.mean_delay,
        "meets_target": answer.meets_target,
    }


def _study(trace: Trace, best: Candidate, seed: int) -> dict[str, Any]:
    fitted, tau = trace.fit(), best.code.tau
    lengths, counts = np.unique(trace.bursts, return_counts=True)
    judge = Judge(fitted, tau, Goal(), default_slots(fitted, tau), seed)
    return {
        "bursts": dict(zip(lengths.tolist(), counts.tolist(), strict=True)),
        "mean_burst": trace.mean_burst,
        "fitted_gilbert_elliott": asdict(fitted),
        "best_loss_on_fitted": judge.measure(best.code).loss,
    }
