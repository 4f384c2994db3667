"""The advice for the link: its settings for some traffic, at a deadline in milliseconds."""

from functools import partial
from typing import Any

from ..analysis.progress import Progress
from ..channels import Trace
from ..interface.link_settings import Overhead
from .advice import Advice, enough
from .families.link_settings import Setting, by_taps, by_the_clock, overheads
from .goal import Goal, Score
from .replay_judge import ReplayJudge
from .search import ROUND, Family, Search

LONGEST_DEADLINE_MS = 10_000


def plan_link(judge: ReplayJudge, deadline_ms: float, goal: Goal) -> tuple[list[Any], Advice]:
    """Return the settings that were tried, by their deadline, and the advice."""
    named: list[Overhead] = ["auto"] * (judge.rtt_ms is not None)
    named += ["fill"] * ("bit_rate" in judge.sender and not goal.min_rate)
    doubled = (deadline_ms * 2**step for step in range(-1, 14))
    deadlines = [ms for ms in doubled if 1 <= ms <= LONGEST_DEADLINE_MS]
    near = [ms for ms in deadlines if ms <= 4 * deadline_ms]
    families: list[Family] = [partial(by_the_clock, ms, named) for ms in near]
    families.append(partial(by_taps, deadline_ms, judge.traffic.rate))

    with Progress("replaying", (len(families) + 1) * ROUND) as shown:
        search = Search(families, judge, goal, shown)
        search.at(goal.min_rate)
        scores = {it: score for it, score in search.scores.items() if _is_listed(it, search.scores)}
        best = _confirm_the_best(scores, deadline_ms, judge, goal)
        bare = judge.longer().measure(Setting(deadline_ms, 0.0))
        rows = [bare, *scores.values()]
        for ms in deadlines[len(near) :]:  # an outage may need far more time
            if min(score.loss for score in rows) > enough(goal, bare):
                rows.append(judge.measure(Setting(ms, overheads(goal.min_rate)[-1])))

    rows.sort(key=lambda score: score.candidate.deadline_ms)
    outlook = {
        ms: goal.choose(tried)
        for ms in deadlines
        if (tried := [score for score in rows if score.candidate.deadline_ms == ms])
    }
    is_whole = isinstance(judge.model, Trace) and bare.coverage > 0.99
    remedy = "Record more." if is_whole else "Raise --slots."
    return rows, Advice(goal, deadline_ms, "ms", best, bare, outlook, remedy)


def _is_listed(setting: Setting, scores: dict[Setting, Score]) -> bool:
    """A schedule suits only the traffic that it was made for, so it must clearly beat the clock."""
    own, rival = scores[setting], scores[setting._replace(schedule=None)]
    most_loss = own.interval[1] if own.interval else own.loss
    return own is rival or most_loss * own.cost < rival.loss * rival.cost


def _confirm_the_best(
    scores: dict[Setting, Score], deadline_ms: float, judge: ReplayJudge, goal: Goal
) -> Score:
    """Its score is replaced. If it then meets the target no more, another is chosen."""
    own, confirmed = [it for it in scores if it.deadline_ms == deadline_ms], set()
    while (chosen := goal.choose([scores[it] for it in own])).candidate not in confirmed:
        confirmed.add(chosen.candidate)
        scores[chosen.candidate] = sure = judge.confirm([chosen])
        if goal.is_met(sure) or not goal.is_met(chosen):
            return sure
    return chosen
