"""What the two forms of `plan` print alike."""

from typing import Any

import numpy as np

from ..channels import Model, Trace
from ..planning.advice import Advice
from ..planning.goal import Score
from .output import probability

SEND = "gr_streamcode send --listen 127.0.0.1:5000 --to HOST:5001"
RECEIVE = "gr_streamcode receive --listen 0.0.0.0:5001 --to 127.0.0.1:5002"
LINK_BLOCKS = ["Link Sender", "Link Receiver"]


def channel_facts(model: Model) -> dict[str, str]:
    if not isinstance(model, Trace):
        return {"channel": str(model)}
    # Each class of lengths ends at a power of two, so that the longest always show.
    bursts, parts = model.bursts, []
    classes = np.ceil(np.log2(bursts))
    for group in (bursts[classes == each] for each in np.unique(classes)):
        lengths = "-".join(map(str, dict.fromkeys([group.min(), group.max()])))
        parts.append(f"{len(group):,} of {lengths}")
    histogram = f"{', '.join(parts)} slots" if parts else "none"
    return {"trace": str(model.reading or model), "bursts": histogram}


def loss_text(score: Score) -> str:
    bound = f" (up to {probability(score.interval[1])})" if score.interval else ""
    return probability(score.loss) + bound


def recommendation(advice: Advice, name: str, blocks: list[str]) -> dict[str, Any]:
    """The name is that of the best repair, which no repair may beat."""
    return {
        "name": name if advice.choice is advice.best else "no repair",
        "blocks": blocks,
        "loss": advice.choice.loss,
        "interval": advice.choice.interval,
        "loss_with_no_repair": advice.bare.loss,
    }


def print_ending(report: dict[str, Any], advice: Advice, *settings: str) -> None:
    chosen, beside = report["recommendation"], ""
    if advice.choice is advice.best:
        beside = f", against {probability(advice.bare.loss)} with no repair"
    if report["notes"]:
        print("", *report["notes"], sep="\n")
    print(f"\nRecommended: {chosen['name']}. It loses {loss_text(advice.choice)}{beside}.")
    print(f"Blocks: {', '.join(chosen['blocks']) or 'none'}", *settings, sep="\n")
