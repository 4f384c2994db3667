"""The code in the docs runs, and the docs name what there is."""

import doctest
import importlib
import pkgutil
import re

import pytest
from gnuradio import streamcode as sc
from helpers.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def fenced(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands(page):
    return re.findall(r"^gr_streamcode (.*)", "".join(fenced(page, "sh")), re.MULTILINE)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if fenced(page, "python")], ids=lambda page: page.name
)
def test_the_python_runs(page):
    program = "\n".join(fenced(page, "python"))
    assert "assert" in program
    exec(compile(program, page, "exec"), {})


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_commands_run(page, cli):
    for line in commands(page):
        assert cli(line).status == 0, line


def test_the_docstrings_run():
    modules = (each.name for each in pkgutil.walk_packages(sc.__path__, "gnuradio.streamcode."))
    imported = [sc, *(importlib.import_module(name) for name in modules if "__main__" not in name)]
    results = [doctest.testmod(module) for module in imported]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 10


def anchor_of(heading):
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                assert anchor in map(anchor_of, headings)


def test_every_public_name_is_documented():
    pages = ("python.md", "blocks.md", "link-blocks.md", "modems.md", "soft.md", "simulation.md")
    text = "".join((ROOT / "docs" / name).read_text() for name in pages)
    for name in sc.__all__ + sc.channels.__all__ + sc.link.__all__:
        assert re.search(rf"[`.]{name}\b", text), name
