"""Write a new key for the link, in a file that only its owner can read."""

import argparse
import os

from .._output import write_new
from ..interface.link_settings import KEY_BYTES


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="it must not exist yet")


def run(options: argparse.Namespace) -> int:
    try:
        write_new(options.file, os.urandom(KEY_BYTES), 0o600)
    except FileExistsError:
        raise ValueError(f"{options.file} exists. Remove it first, or name another file.") from None
    return 0
