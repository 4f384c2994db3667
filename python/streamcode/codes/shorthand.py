"""Codes as plain values, which a hier block can offer to a parent that imports nothing."""

from .code import Code, check_code
from .design import design

DEFAULT = (4, 8, 11)

CodeLike = Code | tuple[int, int, int] | None


def as_code(code: CodeLike) -> Code:
    """Return the code for a `Code`, for (a, b, tau), or for None, which is the default."""
    code = DEFAULT if code is None else code
    if isinstance(code, tuple | list) and len(code) == 3:
        return design(*code)
    return check_code(code)
