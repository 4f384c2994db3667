"""Fields that the rest of the flowgraph decides: those left blank, and those only shown."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..codes.code import Code
from ..codes.shorthand import DEFAULT
from .running import coded_size

CODE_BLOCK = "variable_streamcode_code"
STREAM_CODERS = "streamcode_stream_encoder", "streamcode_stream_decoder"
USUAL_MTU, USUAL_PACKET_BYTES = 1472, 1200


def choices(block: Any) -> dict[str, list[str]]:
    """Return the expressions that each blank field might stand for. Only one is no error."""
    finders = {"code": _codes, "frame_bytes": _frame_sizes}
    return {
        key: sorted(find(block))
        for key, find in finders.items()
        if key in block.params and not block.params[key].value.strip()
    }


def faults(block: Any) -> Iterator[str]:
    for key, found in choices(block).items():
        if len(found) != 1 and block.params[key].hide != "all":
            advice = {"code": f"one of {', '.join(found)}", "frame_bytes": "code.coded_size(1200)"}
            yield (
                f"The flowgraph does not tell what {block.params[key].name} should be. Type it "
                f"in, such as {advice[key]}."
            )
    if "frame_bytes" in block.params:
        yield from _misfits(block)


def shown(block: Any) -> dict[str, str]:
    """Return the rate and the largest payload of a Streaming Code, by their fields."""
    if block.key != CODE_BLOCK:
        return {}
    graph = block.parent_flowgraph
    try:
        code = block.evaluate(block.value)  # the flowgraph's copy is stale in an open dialog
    except Exception:
        return {"rate": "", "max_payload": ""}
    limits = [
        (each.namespace["mtu"], each.namespace["checksum"])
        for each in graph.iter_enabled_blocks()
        if each.key == "streamcode_pdu_encoder" and each.namespace["code"] == code
    ]
    try:
        mtu, checksum = min((each for each in limits if each[0]), default=(USUAL_MTU, True))
        largest = f"{code.max_payload(mtu, checksum)} at MTU {mtu}"
    except (TypeError, ValueError):
        largest = "none"
    return {"rate": f"{code.rate} = {float(code.rate):.2f}", "max_payload": largest}


def _codes(block: Any) -> set[str]:
    graph = block.parent_flowgraph
    return {
        each.name
        for each in graph.iter_enabled_blocks()
        if each.key == CODE_BLOCK
        or (each.key, each.name) == ("parameter", "code")
        or isinstance(graph.namespace.get(each.name), Code)
    } or {f"streamcode.design{DEFAULT}"}


def _frame_sizes(channel: Any) -> set[str]:
    graph = channel.parent_flowgraph
    coders = _coders_around(channel) or [
        each for each in graph.iter_enabled_blocks() if each.key in STREAM_CODERS
    ]
    if coders:
        return set(map(_frame_size, coders))
    if graph.get_option("generate_options").startswith("hb"):
        return set()  # its coders are in the parent
    return {f"_companion.coded_size({code}, {USUAL_PACKET_BYTES})" for code in _codes(channel)}


def _frame_size(coder: Any) -> str:
    code, size = (coder.namespace_templates[key] for key in ("code", "packet_bytes"))
    return str(size) if coder.state == "bypassed" else f"_companion.coded_size({code}, {size})"


def _coders_around(channel: Any) -> list[Any]:
    """The nearest stream coders before the channel, or else after it."""
    wires = [
        (each.source_block, each.sink_block)
        for each in channel.parent_flowgraph.get_enabled_connections()
    ]
    for steps, kind in zip(([wire[::-1] for wire in wires], wires), STREAM_CODERS, strict=True):
        seen, reached = {channel}, {channel}
        while reached := {to for start, to in steps if start in reached} - seen:
            if coders := [each for each in reached if each.key == kind]:
                return coders
            seen |= reached
    return []


def _misfits(channel: Any) -> Iterator[str]:
    """An erasure that runs on into a second frame would damage it with no tag."""
    size = channel.namespace["frame_bytes"]
    for wire in channel.sinks[0].connections():
        coder = wire.source_block
        if coder.key != STREAM_CODERS[0] or coder.state != "enabled":
            continue
        try:
            frame = coded_size(coder.namespace["code"], coder.namespace["packet_bytes"])
            misfit = frame % size
        except (TypeError, ValueError, ZeroDivisionError):
            continue  # another check tells why
        if misfit:
            yield (
                f"Frame is {size} bytes, but {coder.name} writes frames of {frame}. Leave it "
                "blank, and it follows the encoder."
            )
