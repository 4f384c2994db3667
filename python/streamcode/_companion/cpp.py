"""Fields as C++ writes them. The Companion hands its templates Python, whatever the output."""

from __future__ import annotations

import ast
from typing import Any


def flag(field: Any) -> str:
    return {"True": "true", "False": "false"}.get(str(field), str(field))


def text(field: Any) -> str:
    """Return a string literal, unless the field names a variable or is another expression."""
    if not isinstance(literal := ast.parse(str(field).strip(), mode="eval").body, ast.Constant):
        return str(field)
    return '"' + "".join(map(_escaped, str(literal.value).encode())) + '"'


def _escaped(byte: int) -> str:
    return chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\?' else f"\\{byte:03o}"
