"""Comforts on the Companion's canvas: blank fields, Bypass, safe sliders and plain errors.

All are optional. A block's file alone refuses bad values and writes a right program.
"""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NoReturn

from . import faults, fields
from .callbacks import callbacks_of, names_in
from .shown import show_figures

if TYPE_CHECKING:
    from gnuradio.grc.core.blocks import Block
else:
    Block = object  # `adopt` supplies the real base, which differs between the front ends


def refuse(advice: str) -> NoReturn:
    """Fail an assertion of a block's file."""
    raise ValueError(advice)


def adopt(template_argument: Any) -> None:
    """Mix `Adopted` into this argument's kind of block, if that has all that it extends.

    The Qt Companion's blocks call `super(self.__class__, self)`, so a subclass would recurse.
    """
    with contextlib.suppress(AttributeError, TypeError):
        kind = type(template_argument._param.parent_block)
        extended = (name for name in vars(Adopted) if not name.startswith("_"))
        if not issubclass(kind, Adopted) and all(hasattr(kind, each) for each in extended):
            kind.__bases__ = Adopted, *kind.__bases__


class Adopted(Block):
    _fault: str | None = None

    def rewrite(self) -> None:
        """Evaluate a blank field as what it stands for, but keep it blank."""
        self._fault, filled = None, self._filled_blanks()
        for key, expression in filled.items():
            self.params[key].set_value(expression)
        try:
            super().rewrite()
        finally:
            for key in filled:
                self.params[key].set_value("")
        stand_in = self.state == "bypassed" and self._stand_in()
        self.templates["make"] = stand_in or type(self).templates["make"]
        # The Companion adds the Python docstring, which says it all again.
        self.documentation: dict[str, str] = {"": self.documentation[""]}

    @property
    def namespace_templates(self) -> dict[str, Any]:
        return super().namespace_templates | self._filled_blanks()

    def _filled_blanks(self) -> dict[str, str]:
        return {key: found[0] for key, found in fields.choices(self).items() if len(found) == 1}

    def get_callbacks(self) -> list[str]:
        return [] if self.state == "bypassed" else callbacks_of(self, super().get_callbacks())

    # The Companion can wire around a block with one input and one output only. So it is told
    # that a block with more is never bypassed, and makes a stand-in with the same ports.

    def can_bypass(self) -> bool:
        return bool(self._stand_in()) or super().can_bypass()

    def get_bypassed(self) -> bool:
        return super().get_bypassed() and not self._stand_in()

    def _stand_in(self) -> str | None:
        if self.key in (fields.ENCODER, fields.DECODER):
            return "_companion.StreamBypass()"
        inputs, outputs = ([port.key for port in ports] for ports in (self.sinks, self.sources))
        is_python = self.parent_flowgraph.get_option("output_language") != "cpp"
        if inputs[:1] + outputs[:1] == ["in", "out"] and is_python:
            return f"_companion.Bypass({inputs}, {outputs})"
        return None

    # The Companion says only that an assertion failed. The reason for the first is shown instead,
    # and alone, since the others often follow from it.

    def validate(self) -> None:
        if self.key == fields.CODE_BLOCK:
            show_figures(self)
        super().validate()
        self._fault = next(self._faults(), None)

    def iter_error_messages(self) -> Iterator[tuple[Any, str]]:
        if self.state == "bypassed":
            return
        if self._fault:
            yield self, self._fault
        is_explained = self._fault or not self._has_valid_fields()
        for element, message in super().iter_error_messages():
            if element is not self or not is_explained:
                yield element, message

    def _has_valid_fields(self) -> bool:
        return all(field.is_valid() for field in self.params.values())

    def _faults(self) -> Iterator[str]:
        yield from faults.of(self)
        if not self._has_valid_fields():
            return
        yield from self._missing_files()
        if any(element is self for element, _ in super().iter_error_messages()):
            try:
                for expression in filter(None, [*self.asserts, self.value]):
                    self.evaluate(expression)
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
