"""Fields as C++ writes them. The Companion hands its templates Python, whatever the output."""

from __future__ import annotations

import ast
import re
from typing import Any

# The Companion of 3.10.12 rewrites quotes and these words, even inside a string.
_UNSAFE = re.compile(rb"""[^ -~]|["'\\?]|(?=True|False|gr\.sizeof_).""")


def flag(field: Any) -> str:
    return {"True": "true", "False": "false"}.get(str(field), str(field))


def text(field: Any) -> str:
    """Return a string literal, unless the field names a variable or is another expression."""
    if not isinstance(literal := ast.parse(str(field).strip(), mode="eval").body, ast.Constant):
        return str(field)
    escaped = _UNSAFE.sub(lambda byte: b"\\%03o" % ord(byte[0]), str(literal.value).encode())
    return f'"{escaped.decode()}"'
