"""Open GNU Radio Companion with the blocks."""

import argparse
import importlib.util
import os
import shutil
import sys
from pathlib import Path

from .doctor import PACKAGE, blocks_folder


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="flowgraphs to open")
    parser.add_argument("--qt", action="store_true", help="the Qt Companion, of 3.10.10 and later")
    parser.add_argument(
        "--compile",
        type=Path,
        metavar="FOLDER",
        help="open no window: write each flowgraph as Python there, with grcc",
    )


def run(options: argparse.Namespace) -> int:
    name = "grcc" if options.compile else "gnuradio-companion"
    program, folder = shutil.which(name), blocks_folder()
    if program is None or folder is None:
        missing = name if program is None else "the block files"
        raise ValueError(f"Cannot find {missing}. Run `gr_streamcode doctor`.")
    for file in options.files:
        file.open().close()  # GNU Radio would show an empty flowgraph in its place
    arguments = [str(file.absolute()) for file in options.files]
    if options.compile:
        if not arguments:
            raise ValueError("--compile needs a FOLDER to write to, and then a FILE.")
        options.compile.mkdir(parents=True, exist_ok=True)
        arguments = ["--output", str(options.compile.absolute()), *arguments]
    elif sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys():
        raise ValueError("The Companion needs a display, and DISPLAY is not set.")
    elif options.qt:
        if not importlib.util.find_spec("gnuradio.grc.gui_qt"):
            raise ValueError("This GNU Radio has no Qt Companion, which came with 3.10.10.")
        arguments.insert(0, "--qt")

    # The Companion runs flowgraphs with its own interpreter, so that must be this one.
    additions = {"GRC_BLOCKS_PATH": folder}
    if not PACKAGE.is_relative_to(Path(sys.prefix).resolve()):
        additions["PYTHONPATH"] = PACKAGE.parents[1]
    for variable, path in additions.items():
        os.environ[variable] = os.pathsep.join(filter(None, [str(path), os.environ.get(variable)]))
    os.execv(sys.executable, [sys.executable, program, *arguments])
