"""A user's names stay text: in a terminal, in a spreadsheet and in a plot."""

import csv
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.codes import code_file
from helpers.support import GOLDEN
from matplotlib import rc_context

NAMES = ["a$_$b.json", "_mine.json", "=1+1", "@x", "two\nlines"]


def test_file_names_reach_the_table_the_plot_and_the_csv_as_text(cli):
    for name in NAMES:
        shutil.copy(GOLDEN / "b.json", name)
    with rc_context({"svg.fonttype": "none"}):
        outcome = cli(
            "simulate --p 0.2 --slots 1000 --plot out.svg --csv out.csv",
            *(f"--code={name}" for name in NAMES),
        )
    assert (outcome.status, len(outcome.out.splitlines())) == (0, 3 + len(NAMES))
    for name in NAMES:
        assert (
            ">{}<".format(name.removesuffix(".json").replace("\n", r"\n"))
            in Path("out.svg").read_text()
        )
    with open("out.csv") as file:
        cells = [row["code"] for row in csv.DictReader(file)]
    assert cells == ["a$_$b.json", "_mine.json", "'=1+1", "'@x", r"two\nlines"]


@pytest.mark.parametrize(
    "line", ["verify", "design --plot out.png --code-file", "demo --plot out.png --code-file"]
)
def test_a_constructions_name_cannot_forge_a_verdict(cli, line):
    name = "$_$\x1b[2K\u202e\nProved"
    record = sc.Code.from_generator([[1, 0, 1], [0, 1, 0]], 1, 1, 2)._record()
    code_file.write("bad.json", replace(record, construction=name))
    outcome = cli(line, "bad.json")
    assert r"$_$\x1b[2K\u202e\nProved" in outcome.out
    assert outcome.err == ""
    assert sc.Code.load("bad.json").construction == name


@pytest.mark.parametrize("line", ["verify", "verify --schedule", "design"])
def test_an_error_stays_one_line(cli, line):
    error = cli(line, "no\x1b[2K\nfile").err
    assert r"no\x1b[2K\nfile" in error
    assert error.count("\n") == 1
