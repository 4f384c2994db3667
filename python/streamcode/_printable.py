"""Keeps a user's text from acting on whatever shows it."""

import unicodedata


def printable(text: object) -> str:
    r"""Spell out line breaks, escapes and other control characters.

    >>> print(printable("é\n\x1b[2K"))
    é\n\x1b[2K
    """
    return "".join(
        each if each.isprintable() or unicodedata.category(each) == "Zs" else ascii(each)[1:-1]
        for each in str(text)
    )
