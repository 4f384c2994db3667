"""A matrix as a user has it: typed into a flag, pasted from MATLAB or Python, or in a file."""

import os
import re

from .._text import read_text

LIMIT_MIB = 4
REMARK = re.compile(r"[%#].*|\.\.\..*\n|^\s*\w+\s*=|[\"'\x1a]", re.MULTILINE)
ROW_END = re.compile(r"[/;]|\][\s,]*\[")
HEADING = re.compile(r"^\s*(?![-+.\d\s]|nan|inf)[^,;\t]+[,;\t]?", re.IGNORECASE)


def matrix(flag: str, given: str) -> list[list[float]]:
    """A row is a line. In one line, a slash, a semicolon or a bracket ends it."""
    try:
        text = read_text(given, LIMIT_MIB) if os.path.exists(given) else given
        lines = [line for line in REMARK.sub("", text).split("\n") if re.search(r"\d", line)]
        if len(lines) == 1 or "[" in text:
            lines = [row for line in lines for row in ROW_END.split(line)]
        else:  # a spreadsheet's: it may name the states, and have decimal commas
            lines = [HEADING.sub("", line) for line in lines if not _is_title(line)]
            lines = [it.replace(",", ".") if re.search(r"[;\t] *\d", it) else it for it in lines]
        rows = [list(map(float, re.findall(r"[^][\s,;]+", line))) for line in lines]
        if not any(rows):
            raise ValueError("it holds no numbers, or is no file")
    except ValueError as error:
        raise ValueError(
            f"{flag} has an invalid matrix, {given!r:.80}: {str(error).rstrip('.')}. Give numbers "
            'as in 0.99,0.01/0.3,0.7 or "[0.99 0.01; 0.3 0.7]", or the name of a CSV file.'
        ) from None
    return list(filter(None, rows))


def _is_title(line: str) -> bool:
    return not re.search(r"[,;\t]\s*[\d.]|^\s*[\d.]", line)
