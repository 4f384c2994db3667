"""The tables of the diagonal codec, the blocks and the Python tools."""

from __future__ import annotations

import flowgraphs
import tools
from gnuradio import streamcode as sc
from native import SOAKED, Native, Table, ratio, soak_table

SIZES = (160, 1200, 8192)


def codec(native: Native) -> Table:
    codes = sc.design(4, 8, 11, "A"), sc.design(4, 8, 11, "C")
    runs = [native("speed", native.isal, *codes, size) for size in SIZES]

    def best(times: dict[str, float], prefix: str) -> float | None:
        return min((ns for name, ns in times.items() if name.startswith(prefix)), default=None)

    yield ["What", "Beside", "Target", *(f"{size:,} B" for size in SIZES)]
    kernels = [name.split()[-1] for name in runs[0] if name.startswith("isal A")]
    for what, ours, beside, theirs, target in (
        ("Encoder, A", "encoder A", "ISA-L", "isal A", 1.25),
        ("Encoder, C", "encoder C", "ISA-L", "isal C", 1.6),
        ("Encoder, C", "encoder C", "ISA-L, told of the zeros", "isal split", 1.25),
        ("Decoder, bursts, A", "bursts A", "ISA-L", "isal bursts", 1),
        *(
            (f"{what}, `{name}`", f"{ours} {name}", "ISA-L, likewise", f"{theirs} {name}", target)
            for name in (kernels if len(kernels) > 1 else [])
            for what, ours, theirs, target in (
                ("Encoder, A", "kernel", "isal A", 1.25),
                ("Decoder, bursts, A", "kernel bursts", "isal bursts", None),
            )
        ),
        ("Encoder, C with its products left out", "no products", "ISA-L", "isal C", None),
        ("Decoder, no loss, A", "no loss A", "our encoder", "encoder A", 1),
        ("Decoder, no loss, C", "no loss C", "our encoder", "encoder C", 1),
        ("Decoder, bursts, A", "bursts A", "our encoder", "encoder A", 0.4),
        ("Decoder, bursts, C", "bursts C", "our encoder", "encoder C", 0.4),
        ("Framed encoder with checksum, A", "framed", "our encoder", "encoder A", 0.5),
        ("Its checksum alone", "checksum", "our encoder", "encoder A", None),
        ("Portable kernel, A", "kernel portable", "our encoder", "encoder A", None),
        ("Floor: copy in and out", "floor", "our encoder", "encoder A", None),
    ):
        cells = []
        for times in runs:
            own, other = best(times, ours), best(times, theirs)
            cells.append(f"{ratio(other / own, target)}, {own:,.0f} ns" if own and other else "-")
        yield [what, beside, f"{target}x" if target else "-", *cells]


def blocks(native: Native) -> Table:
    yield ["Chain", "Beside", "Target", "Ratio", "Packets a second"]
    for chain, beside, target, measure in (
        ("Link sender, channel, receiver", "three `pdu_set`", 0.8, flowgraphs.link_seconds),
        ("PDU encoder, channel, decoder", "three `pdu_set`", 0.8, flowgraphs.pdu_seconds),
        ("Stream encoder, channel, decoder", "three `copy`", 1, flowgraphs.stream_seconds),
    ):
        ours, stock = measure()
        yield [chain, beside, f"{target}x", ratio(stock / ours, target), f"{1 / ours:,.0f}"]


def growth(native: Native) -> Table:
    yield ["Code", "Lanes", "Encode, ns/B", "The same / b", "Decode, ns/B", "Encoder, MB",
           "Decoder, MB", "99.9% call, us", "Worst call, us"]  # fmt: skip
    size = 8192
    for a, b, tau in ((4, 8, 11), (14, 27, 40), (37, 74, 110)):
        for code in (dense_one_lane(a, b, tau), sc.design(a, b, tau, "A", field=tools.gf65536())):
            run = native("growth", code, size)
            yield [
                code,
                code.field.degree // 8,
                f"{run['encode_ns'] / size:.3f}",
                f"{run['encode_ns'] / size / code.b:.4f}",
                f"{run['decode_ns'] / size:.2f}",
                *(f"{run[key] / 1e6:.1f}" for key in ("encoder_bytes", "decoder_bytes")),
                *(f"{run[key] / 1e3:,.0f}" for key in ("decode_999_ns", "decode_worst_ns")),
            ]


def dense_one_lane(a: int, b: int, tau: int) -> sc.Code:
    """Construction A if it fits GF(2^8), or else the MDS code whose rate is nearest to 1/2."""
    half = (tau + 1) // 2
    return sc.design(a, b, tau, "A") if tau <= 15 else sc.design(half, half, tau)


def soak(native: Native) -> Table:
    return soak_table(native("soak", sc.design(4, 8, 11), SOAKED))


def python(native: Native) -> Table:
    yield ["What", "Target", "Measured"]
    yield from tools.measure()
