"""What the Companion's programs call while they run."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pmt
from gnuradio import blocks, gr

from ..blocks.base import IN, OUT, SYSTEM, Block
from ..codes.code import Code
from ..codes.shorthand import CodeLike, as_code


@contextlib.contextmanager
def changing(block_id: str) -> Iterator[None]:
    """A slider may pass through impossible values, and Qt aborts if its callback raises."""
    try:
        yield
    except Exception as error:
        gr.logger(block_id).warn(f"Did not change. {error}")


def cannot_change(block_id: str, label: str, *_variables: Any) -> None:
    """The Companion puts a callback in the setter of each variable that it names."""
    gr.logger(block_id).warn(f"Did not change. {label} is fixed while the flowgraph runs.")


def coded_size(code: CodeLike, packet_bytes: int) -> int:
    return as_code(code).coded_size(packet_bytes)


def only_code(variables: Mapping[str, Any]) -> CodeLike:
    """What a blank Code stands for, on a Companion in which `adopt` could not fill it in."""
    names = sorted(name for name, value in variables.items() if isinstance(value, Code))
    if len(names) > 1:
        raise ValueError(f"A block's Code is blank. Type in one of {', '.join(names)}.")
    return variables.get(names[0] if names else "code")


def drain() -> Any:
    """A decoder's stream must go somewhere, even if only its "stats" are wanted."""
    return blocks.null_sink(gr.sizeof_char)


class StreamBypass(gr.hier_block2):
    """Stands in for a stream coder. It copies the stream, and its message ports are idle."""

    def __init__(self) -> None:
        stream = gr.io_signature(1, 1, gr.sizeof_char)
        super().__init__("StreamBypass", stream, stream)
        self.message_port_register_hier_out("stats")
        self.message_port_register_hier_in("keyed")
        self.connect(self, copy := blocks.copy(gr.sizeof_char), self)
        self.connect(copy, drain())


class Bypass(Block):
    """Stands in for a message block. It passes "in" to "out", and its other ports are idle."""

    def __init__(self, inputs: Sequence[str], outputs: Sequence[str]) -> None:
        super().__init__()
        for port in map(pmt.intern, inputs):
            self.message_port_register_in(port)
            self.set_msg_handler(port, self._pass if pmt.eq(port, IN) else self._ignore)
        for port in map(pmt.intern, outputs):
            self.message_port_register_out(port)
        self.set_msg_handler(SYSTEM, self._handle_system)

    def _pass(self, message: Any) -> None:
        self.message_port_pub(OUT, message)

    def _ignore(self, message: Any) -> None:
        pass

    def _handle_system(self, message: Any) -> None:
        while (queued := self.delete_head_nowait(IN)) is not None:  # "done" overtakes these
            self._pass(queued)
        self.system_handler(message)
