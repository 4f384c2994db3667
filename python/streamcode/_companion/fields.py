"""What a field that is left blank stands for, by the rest of the flowgraph."""

from __future__ import annotations

from typing import Any

from ..codes.code import Code
from ..codes.shorthand import DEFAULT
from .wiring import DOWNSTREAM, UPSTREAM, nearest

CODE_BLOCK = "variable_streamcode_code"
ENCODER, DECODER, FRAMER, DEFRAMER, CONCEAL = STREAM_BLOCKS = [
    f"streamcode_stream_{name}" for name in ("encoder", "decoder", "framer", "deframer", "conceal")
]
SOFT_ENCODER, SOFT_DECODER = "streamcode_soft_encoder", "streamcode_soft_decoder"
PACKET_BLOCKS = *STREAM_BLOCKS, SOFT_ENCODER, SOFT_DECODER
CODERS_OF = {
    FRAMER: (UPSTREAM, [ENCODER]),
    DEFRAMER: (DOWNSTREAM, [DECODER]),
    SOFT_DECODER: (UPSTREAM, [SOFT_ENCODER]),
    CONCEAL: (UPSTREAM, [DECODER, SOFT_DECODER]),
}
USUAL_PACKET_BYTES = 1200


def choices(block: Any) -> dict[str, list[str]]:
    """Return the expressions that each blank field might stand for. Only one is no error."""
    finders = {"code": _codes, "frame_bytes": _frame_sizes}
    if block.key in PACKET_BLOCKS:
        finders["packet_bytes"] = _packet_sizes
    return {
        key: sorted(find(block))
        for key, find in finders.items()
        if key in block.params and not block.params[key].value.strip()
    }


def _codes(block: Any) -> set[str]:
    if coders := own_coders(block):
        return {
            '"none"' if each.state == "bypassed" else _expression(each, "code") for each in coders
        }
    graph = block.parent_flowgraph
    return {
        each.name
        for each in graph.iter_enabled_blocks()
        if each.key == CODE_BLOCK
        or (each.key, each.name) == ("parameter", "code")
        or isinstance(graph.namespace.get(each.name), Code)
    } or {f"streamcode.design{DEFAULT}"}


def _packet_sizes(block: Any) -> set[str]:
    def has_a_size(each: Any) -> bool:
        return each.key in PACKET_BLOCKS and bool(each.params["packet_bytes"].value.strip())

    sized = (
        nearest(block, UPSTREAM, has_a_size)
        or nearest(block, DOWNSTREAM, has_a_size)
        or filter(has_a_size, block.parent_flowgraph.iter_enabled_blocks())
    )
    found = {each.params["packet_bytes"].value.strip() for each in sized}
    return found if found or _is_in_hier_block(block) else {str(USUAL_PACKET_BYTES)}


def _frame_sizes(channel: Any) -> set[str]:
    blocks = channel.parent_flowgraph.iter_enabled_blocks()
    coders = (
        nearest(channel, UPSTREAM, lambda each: each.key == ENCODER)
        or nearest(channel, DOWNSTREAM, lambda each: each.key == DECODER)
        or [each for each in blocks if each.key in (ENCODER, DECODER)]
    )
    if coders or _is_in_hier_block(channel):
        return set(map(_frame_size, coders))
    return {f"_companion.coded_size({code}, {USUAL_PACKET_BYTES})" for code in _codes(channel)}


def _frame_size(coder: Any) -> str:
    code, size = (_expression(coder, key) for key in ("code", "packet_bytes"))
    return size if coder.state == "bypassed" else f"_companion.coded_size({code}, {size})"


def _expression(coder: Any, key: str) -> str:
    """If the flowgraph does not decide the field, any will do: the coder is red, and says why."""
    found = choices(coder).get(key, [coder.params[key].value.strip()])
    return str(found[0] if found else USUAL_PACKET_BYTES)


def _is_in_hier_block(block: Any) -> bool:
    """The coders may then be in the parent, so the usual size would be a guess."""
    return bool(
        block.parent_flowgraph.options_block.params["generate_options"].value.startswith("hb")
    )


def own_coders(block: Any) -> list[Any]:
    if block.key not in CODERS_OF:
        return []
    direction, kinds = CODERS_OF[block.key]
    return nearest(block, direction, lambda each: each.key in kinds)
