"""Helpers for tests that compile and run flowgraphs of the Companion."""

import json
import os
import subprocess
import sys
from pathlib import Path

import yaml

from helpers.flowgraph import PATIENCE
from helpers.support import ROOT

BLOCKS = [yaml.safe_load(path.read_text()) for path in sorted(ROOT.glob("grc/*.block.yml"))]
PREFIX = Path(os.environ.get("STREAMCODE_TEST_PREFIX", sys.prefix))
"""Where the module is installed: in the venv, or under ctest inside the build."""
COMMAND = PREFIX / "bin/gr_streamcode"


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
    assert not check or done.returncode == 0, f"{done.stdout}\nexit status {done.returncode}"
    return done


def build(folder, source, *options):
    run(folder.parent, "cmake", "-G", "Ninja", "-S", source, "-B", folder, *options)
    run(folder.parent, "cmake", "--build", folder)
    return folder


def compile_flowgraphs(folder, *files, check=True):
    return run(folder, COMMAND, "grc", "--compile", folder, *files, check=check)


def run_python(folder, *arguments):
    return run(folder, sys.executable, *arguments).stdout


def run_window(folder, program):
    """Run a program that has Qt sinks. It leaves without their destructors, which read a freed
    widget in GNU Radio 3.10.5 and now and then crash (gnuradio issue 7050)."""
    return run_python(folder, "-u", "-c", f"{program}\nimport os\nos._exit(0)")


def write_flowgraph(folder, name, **blocks):
    """Each block is (id, parameters). Every port that must be connected gets a dummy."""
    listed, connections = [], []

    def add(block_name, kind, parameters):
        parameters = {key: str(value) for key, value in parameters.items()}
        listed.append({"name": block_name, "id": kind, "parameters": parameters, "states": {}})

    for block_name, (kind, parameters) in blocks.items():
        add(block_name, kind, parameters)
        described = next((each for each in BLOCKS if each["id"] == kind), {})
        if inputs := described.get("inputs"):
            if inputs[0]["domain"] == "stream":
                add(f"to_{block_name}", "blocks_null_source", {"type": "byte"})
                connections.append([f"to_{block_name}", "0", block_name, "0"])
            else:
                add(f"to_{block_name}", "blocks_message_strobe", {})
                connections.append([f"to_{block_name}", "strobe", block_name, "in"])
            if described["outputs"][0]["domain"] == "stream":
                add(f"from_{block_name}", "blocks_null_sink", {"type": "byte"})
                connections.append([block_name, "0", f"from_{block_name}", "0"])
            else:
                add(f"from_{block_name}", "blocks_message_debug", {})
                connections.append([block_name, "out", f"from_{block_name}", "store"])
    options = {"parameters": {"id": name, "generate_options": "no_gui"}, "states": {}}
    content = {"options": options, "blocks": listed, "connections": connections}
    (folder / f"{name}.grc").write_text(yaml.safe_dump(content | {"metadata": {"file_format": 1}}))
    return folder / f"{name}.grc"


def evaluate(folder, expression, **blocks):
    """Compile a flowgraph and build it as `graph`, and return the value of an expression."""
    compile_flowgraphs(folder, write_flowgraph(folder, "made", **blocks))
    program = f"import json, made; graph = made.made(); print(json.dumps({expression}))"
    return json.loads(run_python(folder, "-c", program).splitlines()[-1])
