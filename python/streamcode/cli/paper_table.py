"""The paper's Table I from real codes: their rates, fields, promises and losses."""

from collections.abc import Sequence
from typing import Any

from .. import literature
from ..analysis.sweeps import Point, measure
from ..analysis.verification import verify
from ..channels import Model
from ..codes.bounds import rate_bound
from ..codes.code import Code
from ..codes.design import design

MISSING = (
    "The two constructions of Krishnan and Kumar (2018) are missing, since the paper does not "
    "define them. Construction A has their rate wherever they apply."
)


def table_codes(field: str) -> dict[str, Code | literature.ConvolutionalCode]:
    """The rows, at (4, 8, 11) where they exist there, and else at tau = 11 near the rate 1/2."""
    return {
        "Maximally Short": literature.maximally_short(11, 11),
        "Martinian-Trott": design(1, 11, 11, "martinian-trott", field=field),
        "MiDAS": literature.midas(4, 8, 11),
        "MiDAS, interleaved": literature.midas(4, 8, 11, interleaved=True),
        "Embedded random": literature.embedded_random(4, 8, 11),
        "Fong-Khisti": design(4, 8, 11, "fong-khisti", field=field),
        "Construction A": design(4, 8, 11, "A", field=field),
        "Construction A, b - a = 1": design(5, 6, 11, "A", field=field),
        "Construction B": design(4, 8, 11, "B", field=field),
        "Construction C": design(4, 8, 11, "C", field=field),
        "Construction D": design(3, 5, 11, "D", field=field),
    }


def table_rows() -> list[dict[str, Any]]:
    """Our constructions take the smallest binary field that they can."""
    rows = []
    for name, code in table_codes("smallest").items():
        verdict = verify(code)
        outcome = ("proved" if verdict.exhaustive else "sampled") if verdict else "fails"
        rows.append(
            {"code": name, "a": code.a, "b": code.b, "tau": code.tau, "rate": str(code.rate)}
            | {"bound": str(rate_bound(code.a, code.b, code.tau)), "field": code.field.name}
            | {"promise": outcome, "patterns": verdict.patterns}
        )
    return rows


def table_points(models: Sequence[tuple[Any, Model]], slots: int, seed: int) -> list[Point]:
    """Only the codes that have no exact sum are simulated."""
    codes = table_codes("wire")
    points = [
        Point(settings, f"{name} ({code.a}, {code.b}, {code.tau}), rate {code.rate}", code, model)
        for settings, model in models
        for name, code in codes.items()
    ]
    runs = iter(measure([it for it in points if not isinstance(it.code, Code)], slots, seed))
    return [it if isinstance(it.code, Code) else next(runs) for it in points]
