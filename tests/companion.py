"""Helpers for tests that compile and run flowgraphs of the Companion."""

import os
import subprocess
import sys
from pathlib import Path

from flowgraph import PATIENCE

COMMAND = Path(sys.prefix, "bin", "gr_streamcode")


def environment(folder):
    """The Companion keeps a cache in the home folder, which tests must not share."""
    own = {name: str(folder / "home") for name in ("HOME", "XDG_CACHE_HOME", "XDG_RUNTIME_DIR")}
    (folder / "home").mkdir(mode=0o700, exist_ok=True)
    return os.environ | own | {"QT_QPA_PLATFORM": "offscreen"}


def run(folder, *command, check=True):
    done = subprocess.run(
        command,
        cwd=folder,
        env=environment(folder),
        text=True,
        timeout=15 * PATIENCE,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    assert not check or done.returncode == 0, done.stdout
    return done


def compile_flowgraphs(folder, *files, check=True):
    return run(folder, COMMAND, "grc", "--compile", folder, *files, check=check)


def run_python(folder, *arguments):
    return run(folder, sys.executable, *arguments).stdout
