"""The command `gr_streamcode`. Each subcommand is a module with `configure` and `run`."""

import argparse
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from .._printable import printable
from . import demo, design, doctor, grc, keygen, paper, plan, receive, send, simulate, verify
from .files import check_files

COMMANDS = (demo, send, receive, keygen, design, verify, plan, simulate, paper, grc, doctor)
BAD_INPUT, INTERRUPTED = 2, 130


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {printable(message)} (see --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = Parser(
        prog="gr_streamcode",
        description="Streaming codes: repair burst and random packet loss within a deadline.",
    )
    parser.add_argument("--version", action="version", version=doctor.build_record()["version"])
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in COMMANDS:
        summary = (module.__doc__ or "").partition("\n")[0]
        name = module.__name__.rpartition(".")[2]
        # An abbreviation that works today could become ambiguous in a later release.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(run=module.run, prog=command.prog)
        module.configure(command)

    options = parser.parse_args(arguments)
    try:
        check_files(options)
        status = options.run(options)
        if sys.stdout:
            sys.stdout.flush()
        return status
    except BrokenPipeError:  # as in `gr_streamcode design --matrix | head`
        return 1
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except (ValueError, ImportError) as error:
        message = str(error)
    except KeyboardInterrupt:
        print(f"{options.prog}: interrupted", file=sys.stderr)
        return INTERRUPTED
    finally:
        _settle_stdout()
    print(f"{options.prog}: {printable(message)}", file=sys.stderr)
    return BAD_INPUT


def _settle_stdout() -> None:
    """Discard what cannot be printed, or Python would try again as it exits, and complain."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
