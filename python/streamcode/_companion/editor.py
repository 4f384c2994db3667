"""Our blocks as they behave on the Companion's canvas."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from . import fields
from .callbacks import callbacks_of, names_in

if TYPE_CHECKING:
    from gnuradio.grc.core.blocks import Block
else:
    Block = object  # `adopt` supplies the real base, which differs between the front ends


def adopt(template_argument: Any) -> None:
    """Mix `Adopted` into the block whose template was given this argument."""
    block = template_argument._param.parent_block
    if not isinstance(block, Adopted):
        block.__class__ = type(type(block).__name__, (Adopted, type(block)), {})


class Adopted(Block):
    def rewrite(self) -> None:
        """Evaluate a blank field as what it stands for, but keep it blank."""
        filled = self._filled_blanks()
        for key, expression in filled.items():
            self.params[key].set_value(expression)
        try:
            super().rewrite()
        finally:
            for key in filled:
                self.params[key].set_value("")
        stands_in = self.state == "bypassed" and self._has_stand_in()
        self.templates["make"] = self._stand_in() if stands_in else type(self).templates["make"]

    @property
    def namespace_templates(self) -> dict[str, Any]:
        return super().namespace_templates | self._filled_blanks()

    def _filled_blanks(self) -> dict[str, str]:
        return {key: found[0] for key, found in fields.choices(self).items() if len(found) == 1}

    def get_callbacks(self) -> list[str]:
        return [] if self.state == "bypassed" else callbacks_of(self, super().get_callbacks())

    # The Companion can wire around a block with one input and one output only. So it is told
    # that a message block is never bypassed, and makes a stand-in with the same ports.

    def can_bypass(self) -> bool:
        return self._has_stand_in() or super().can_bypass()

    def get_bypassed(self) -> bool:
        return super().get_bypassed() and not self._has_stand_in()

    def _has_stand_in(self) -> bool:
        return (
            [port.key for port in self.sinks[:1] + self.sources[:1]] == ["in", "out"]
            and all(port.domain == "message" for port in self.ports())
            and self.parent_flowgraph.get_option("output_language") != "cpp"
        )

    def _stand_in(self) -> str:
        inputs, outputs = ([port.key for port in ports] for ports in (self.sinks, self.sources))
        return f"_companion.Bypass({inputs}, {outputs})"

    # Errors are sentences. The first is shown alone, since the others often follow from it.

    def iter_error_messages(self) -> Iterator[tuple[Any, str]]:
        return iter(()) if self.state == "bypassed" else super().iter_error_messages()

    def validate(self) -> None:
        for key, text in fields.shown(self).items():
            self.params[key].set_value(text)
            self.params[key].rewrite()
        super().validate()

    def _run_asserts(self) -> None:
        if fault := next(self._faults(), None):
            self.add_error_message(fault)

    def _validate_var_value(self) -> None:
        """`_faults` has seen to it."""

    def _faults(self) -> Iterator[str]:
        """An assertion fails by raising, or by giving a sentence."""
        yield from fields.faults(self)
        if not all(field.is_valid() for field in self.params.values()):
            return
        yield from self._missing_files()
        try:
            for assertion in self.asserts:
                if isinstance(outcome := self.evaluate(assertion), str):
                    yield outcome
                elif outcome is False:
                    yield f"This must hold: {assertion}"
            if self.is_variable:
                self.evaluate(self.value)
        except Exception as error:
            yield str(error) or repr(error)

    def _missing_files(self) -> Iterator[str]:
        """A flowgraph runs in its own folder, and its parameters may be given other values."""
        graph = self.parent_flowgraph
        folders = "", os.path.dirname(graph.grc_file_path or "")
        parameters = {each.name for each in graph.get_parameters()}
        for field in self.params.values():
            path = field.get_evaluated()
            if (
                field.dtype == "file_open"
                and field.hide != "all"
                and path not in ("", "-")
                and not names_in(field.to_code()) & parameters
                and not any(os.path.exists(os.path.join(folder, path)) for folder in folders)
            ):
                yield f"No such file: {path}"
