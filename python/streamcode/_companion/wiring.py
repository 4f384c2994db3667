"""Which blocks of a flowgraph lie before and behind a block."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import Any

UPSTREAM, DOWNSTREAM = -1, 1
SIDE_PORTS = "stats", "report", "lost", "feedback", "flush", "keyed"


def wires(graph: Any) -> Iterator[tuple[Any, Any]]:
    """The wires that carry data. A Virtual Sink counts as wired to its Virtual Sources."""
    for each in graph.get_enabled_connections():
        if each.source_port.key not in SIDE_PORTS and each.sink_port.key not in SIDE_PORTS:
            yield each.source_block, each.sink_block
    virtual = [each for each in graph.iter_enabled_blocks() if each.key.startswith("virtual_")]
    for sink, source in itertools.permutations(virtual, 2):
        is_pair = (sink.key, source.key) == ("virtual_sink", "virtual_source")
        if is_pair and sink.params["stream_id"].value == source.params["stream_id"].value:
            yield sink, source


def rings(block: Any, direction: int) -> Iterator[set[Any]]:
    """The blocks that are one wire away, then those that are two, and so on."""
    steps = [wire[::direction] for wire in wires(block.parent_flowgraph)]
    seen, reached = {block}, {block}
    while reached := {to for start, to in steps if start in reached} - seen:
        yield reached
        seen |= reached


def nearest(block: Any, direction: int, is_wanted: Callable[[Any], bool]) -> list[Any]:
    """The wanted blocks that are the fewest wires away."""
    return next(
        filter(None, (list(filter(is_wanted, ring)) for ring in rings(block, direction))), []
    )


def before(block: Any) -> set[Any]:
    return set().union(*rings(block, UPSTREAM))
