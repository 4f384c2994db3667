"""Callbacks that survive the Companion's rewriting, and any value of a slider."""

from __future__ import annotations

import ast
import re
import textwrap
from typing import Any

STOCK_PARAMETERS = {"id", "alias", "affinity", "minoutbuf", "maxoutbuf", "comment"}


def callbacks_of(block: Any, rendered: list[str]) -> list[str]:
    """Return the block's own callbacks guarded, and a warning for each field that has none."""
    graph = block.parent_flowgraph
    variables = {each.name for each in graph.get_variables() + graph.get_parameters()}
    callbacks = [
        f"with _companion.changing({block.name!r}):\n"
        + textwrap.indent(ast.unparse(_OnSelf(variables).visit(_parse(each))), "    ")
        for each in rendered
        if names_in(each) & variables
    ]
    followed = " ".join(re.findall(r"\$\{.*?\}", " ".join(block.templates["callbacks"])))
    skipped = STOCK_PARAMETERS | set(re.findall(r"\w+", followed))
    for key, expression in block.namespace_templates.items():
        field = block.params[key]
        if key in skipped or field.is_enum() or field.hide == "all":
            continue
        if used := [f"self.{name}" for name in sorted(names_in(expression) & variables)]:
            callbacks.append(
                f"_companion.cannot_change({block.name!r}, {field.name!r}, {', '.join(used)})"
            )
    return callbacks


def names_in(source: str) -> set[str]:
    return {node.id for node in ast.walk(_parse(source)) if isinstance(node, ast.Name)}


def _parse(source: str) -> ast.Module:
    try:
        return ast.parse(source.strip())
    except SyntaxError:
        return ast.parse("")


class _OnSelf(ast.NodeTransformer):
    """Puts `self.` before the variables, and leaves nothing for the Companion to get wrong.

    It would miss `code` in `code.tau`, and take the keyword in `design(a=4)` for a variable.
    """

    def __init__(self, variables: set[str]) -> None:
        self._variables = variables

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id not in self._variables:
            return node
        return ast.Attribute(ast.Name("self", ast.Load()), node.id, node.ctx)

    def visit_keyword(self, node: ast.keyword) -> ast.keyword:
        value = self.visit(node.value)
        if node.arg not in self._variables:
            return ast.keyword(node.arg, value)
        return ast.keyword(None, ast.Dict([ast.Constant(node.arg)], [value]))
