"""The block files, through GNU Radio's own compiler, and the doctor."""

import json
import shutil
from pathlib import Path

import pytest
from gnuradio import streamcode as sc
from helpers.canvas import Canvas, platform
from helpers.companion import (
    BLOCKS,
    COMMAND,
    PREFIX,
    compile_flowgraphs,
    evaluate,
    run,
    write_flowgraph,
)
from helpers.support import GOLDEN

VARIABLE = "variable_streamcode_code"

# The real NumPy, without its C interface in the place where GNU Radio's bindings look for it.
NUMPY_OF_ANOTHER_RELEASE = """
import os, sys
path = sys.path[:]
sys.path[:] = [folder for folder in path if folder != os.path.dirname(__file__)]
del sys.modules["numpy"]
import numpy
sys.path[:] = path
for name in ("numpy.core._multiarray_umath", "numpy._core._multiarray_umath"):
    if name in sys.modules:
        vars(sys.modules[name]).pop("_ARRAY_API", None)
"""


def test_block_ids_and_parameters_are_kept():
    """Saved flowgraphs hold these names."""
    released = {
        path.stem: json.loads(path.read_text()) for path in GOLDEN.glob("grc_parameters/*.json")
    }
    found = {
        block["id"]: {each["id"]: each.get("options", []) for each in block["parameters"]}
        for block in BLOCKS
    }
    for block, parameters in released.items():
        for parameter, options in parameters.items():
            assert set(options) <= set(found[block][parameter])


def test_every_block_is_in_a_group_and_is_documented_once(tmp_path):
    kinds = [platform().block_classes[block["id"]] for block in BLOCKS]
    assert {(kind.category[0], len(kind.category)) for kind in kinds} == {("Streaming Codes", 2)}
    assert all(len(block["documentation"]) > 100 for block in BLOCKS)
    platform()._save_docstring_extraction_result(VARIABLE, {"design": "A Python docstring"})
    assert list(Canvas(tmp_path, code=(VARIABLE, {}))["code"].documentation) == [""]


def test_every_block_works_with_its_defaults_in_both_implementations(tmp_path):
    blocks, expected = {}, {}
    for block in BLOCKS:
        if not block["id"].startswith(("streamcode_pdu", "streamcode_stream", VARIABLE)):
            continue
        name = block["id"].removeprefix("streamcode_")
        blocks[name], expected[name] = (block["id"], {}), False
        if name in sc.reference.__all__:
            blocks[f"py_{name}"], expected[f"py_{name}"] = (
                (block["id"], {"implementation": "python"}),
                True,
            )
    is_reference = "'reference' in type(getattr(graph, name)).__module__"
    assert (
        evaluate(tmp_path, f"{{name: {is_reference} for name in {list(blocks)}}}", **blocks)
        == expected
    )
    assert sum(expected.values()) == 9


@pytest.mark.parametrize(
    "kind", ["streamcode_pdu_erasure_channel", "streamcode_stream_erasure_channel"]
)
def test_every_model_is_made_and_follows_a_variable(tmp_path, kind):
    (tmp_path / "trace.txt").write_text("0 1 1 0")
    fields = {
        "epsilon": "knob / 10",
        "p": "knob / 10",
        "burst": "knob",
        "a": "knob",
        "fade_ms": "knob",
        "packets_per_s": 50,
        "trace_file": "trace.txt",
    }
    fields["model_object"] = "streamcode.channels.Periodic(knob, 5)"
    models = (
        "gilbert_elliott",
        "fritchman",
        "bernoulli",
        "periodic",
        "sliding_window",
        "fading",
        "trace",
        "object",
    )
    blocks = {f"of_{model}": (kind, fields | {"model": model}) for model in models}
    spy = "setattr(type(graph.of_trace), 'set_model', lambda _, model: seen.append(str(model)))"
    expression = f"(seen := [], {spy}, graph.set_knob(2), sorted(seen))[-1]"
    assert evaluate(tmp_path, expression, knob=("variable", {"value": 1}), **blocks) == [
        "Bernoulli(p=0.2)",
        "Fading(fade_ms=2.0, every_ms=500.0, scattered=0.0, packets_per_s=50.0)",
        "Fritchman(alpha=0.01, beta=0.5, epsilon=0.2, bad_states=4)",
        "GilbertElliott(alpha=0.01, beta=0.5, epsilon=0.2)",
        "Periodic(burst=2, period=32)",
        "Periodic(burst=2, period=5)",
        "SlidingWindow(a=2, b=8, w=12)",
    ]


def test_awkward_file_names_stay_file_names(tmp_path):
    names = ["with space", "it's", 'a "b" c', "back\\new\\table", "${x} %s", "x'); print('no"]
    blocks = {}
    for index, name in enumerate(names):
        shutil.copy(GOLDEN / "d.json", tmp_path / f"{name}.json")
        (tmp_path / f"{name}.txt").write_text("0 1")
        blocks[f"code{index}"] = (
            VARIABLE,
            {"source": "file", "code_file": tmp_path / f"{name}.json"},
        )
        blocks[f"coder{index}"] = "streamcode_pdu_encoder", {"code": f"code{index}"}
        blocks[f"channel{index}"] = (
            "streamcode_pdu_erasure_channel",
            {"model": "trace", "trace_file": f"{name}.txt"},
        )
    loaded = evaluate(
        tmp_path, f"[str(getattr(graph, f'code{{i}}')) for i in range({len(names)})]", **blocks
    )
    assert loaded == ["D (a=3, b=5, tau=11)"] * len(names)


def test_an_impossible_parameter_stops_the_compiler_with_its_reason(tmp_path):
    flowgraph = write_flowgraph(tmp_path, "made", bad=("streamcode_pdu_encoder", {"mtu": 20}))
    done = compile_flowgraphs(tmp_path, flowgraph, check=False)
    assert done.returncode != 0
    assert "An MTU of 20 is too small" in done.stdout.rpartition("errors from flowgraph")[2]


def test_the_doctor_finds_this_installation_sound(tmp_path):
    report = run(tmp_path, COMMAND, "doctor").stdout
    assert f"kernel {sc.kernel_name()}" in report
    assert "gr_streamcode grc" in report


@pytest.mark.parametrize(
    ("fault", "advice"),
    [
        ("python", "was built for 2.7"),
        ("pybind11", "the system's pybind11-dev"),
        ("numpy", "pip uninstall numpy"),
        ("blocks", "block files are missing"),
    ],
)
def test_the_doctor_explains_a_broken_installation(tmp_path, fault, advice):
    """In a copy that has the fault, even one that keeps the package from being imported."""
    site = Path(sc.__file__).parents[2].relative_to(PREFIX)
    package = tmp_path / site / "gnuradio/streamcode"
    shutil.copytree(Path(sc.__file__).parent, package)
    (tmp_path / "bin").mkdir()
    shutil.copy(COMMAND, tmp_path / "bin")
    module = next(package.glob("_native*.so"))
    if fault == "python":
        module.rename(package / "_native.cpython-27.so")
        (package / "build.json").write_text('{"python": "2.7"}')
    elif fault == "pybind11":
        # Modules share their types only if pybind11 files them under the same key.
        module.write_bytes(module.read_bytes().replace(b"_internals_v", b"_internals_w"))
    elif fault == "numpy":
        (tmp_path / site / "numpy.py").write_text(NUMPY_OF_ANOTHER_RELEASE)
    done = run(tmp_path, "bin/gr_streamcode", "doctor", check=False)
    assert done.returncode == 1
    problem = next(line for line in done.stdout.splitlines() if line.startswith("PROBLEM"))
    assert advice in problem
    assert "Traceback" not in done.stdout
    assert done.stdout.count(problem) == 1
