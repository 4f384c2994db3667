"""What `plan` found, for people."""

from __future__ import annotations

from typing import Any

from ..analysis.advice import Advice, scheme_of
from ..analysis.planner import LARGEST_COMPLETE_TAU
from .output import delay, print_facts, print_table, probability

Report = dict[str, Any]


def print_report(report: Report, advice: Advice, payload: int) -> None:
    print_facts({"channel": report["channel"]} | _trace_facts(report) | _method(report, advice))
    print("\nDiagonal codes, whose frames hold a packet and parity:")
    print_table(_code_rows(report, advice, payload))
    print("\nSchedules, whose frames hold a packet or a repair. A slot is still one frame:")
    rows = zip(advice.schedules, report["schedules"], strict=False)
    print_table([{"schedule": it.schedule} | _cells(it.schedule.rate, row) for it, row in rows])
    print("", *report["notes"], sep="\n")
    _print_settings(report, advice)


def _trace_facts(report: Report) -> dict[str, str]:
    if not (trace := report["trace"]):
        return {}
    sizes = [f"{count} of {length}" for length, count in trace["bursts"].items()]
    fitted = " ".join(
        f"--{name} {value:g}" for name, value in trace["fitted_gilbert_elliott"].items()
    )
    loss = probability(trace["best_loss_on_fitted"])
    longest = max(trace["bursts"], default=0)
    return {
        "bursts": f"mean {trace['mean_burst']:.2f} slots, longest {longest}",
        "by length": ", ".join(sizes if len(sizes) <= 12 else [*sizes[:12], "..."]) or "none",
        "fitted model": f"Gilbert-Elliott {fitted}, on which the first code loses {loss}",
    }


def _method(report: Report, advice: Advice) -> dict[str, str]:
    tau, slots = report["tau"], report["simulated_slots"]
    limit = f"; a diagonal code takes at most {tau}" if tau < advice.tau else ""
    only = ", only the deciding b for each construction and a" if tau > LARGEST_COMPLETE_TAU else ""
    if report["trace"]:
        figures = "each half of the trace reports on the other half's choice"
    elif report["schedule_slots"]:
        figures = f"chosen on {report['schedule_slots']:,} slots, and reported on as many others"
    else:
        figures = "exact"
    return {
        "deadline": f"{advice.tau} slots{limit}",
        "losses": f"simulated, {slots:,} slots for each code" if slots else "exact",
        "ranked": f"{report['ranked']} codes{only}",
        "schedules": f"the best of each kind; {figures}",
    }


def _cells(rate: object, row: Report) -> dict[str, object]:
    bound = f" (up to {probability(row['interval'][1])})" if row["interval"] else ""
    return {
        "rate": rate,
        "overhead": f"{row['overhead']:.0%}",
        "loss": probability(row["loss"]) + bound + ("" if row["meets_target"] else " misses"),
        "mean delay": delay(row["mean_delay"]),
    }


def _code_rows(report: Report, advice: Advice, payload: int) -> list[dict[str, object]]:
    frame = f"frame ({payload} B)"
    rows = [
        {"code": each.code}
        | _cells(each.code.rate, row)
        | {frame: row["frame_size"], "Reed-Solomon": probability(row["reed_solomon_loss"])}
        for each, row in zip(advice.codes, report["candidates"], strict=False)
    ]
    uncoded = {"code": "no coding", "rate": 1, "overhead": "0%", frame: payload}
    return [
        *rows,
        dict.fromkeys(rows[0], "-") | uncoded | {"loss": probability(report["uncoded_loss"])},
    ]


def _print_settings(report: Report, advice: Advice) -> None:
    """The last line is the winner's."""
    block = 'Block settings: a={a}, b={b}, tau={tau}, construction="{construction}"'
    winner, block = report["winner"], block.format(**report["settings"])
    verdict = f"Winner: {scheme_of(advice.winner)}"
    if "schedule" in winner:
        print(block, "", verdict, f"Python: {winner['python']}", sep="\n")
        print(f"Command line: --schedule {winner['spec']}")
    else:
        print(verdict, block, sep="\n")
