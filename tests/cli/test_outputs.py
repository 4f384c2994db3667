"""A file is written whole or not at all, and replaces no input."""

import contextlib
import io
import os
import resource
import stat
import subprocess
from pathlib import Path

import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.analysis.plots import plot_structure
from gnuradio.streamcode.cli import main
from helpers.companion import COMMAND

SMALL = "-a 1 -b 2 --tau 3"


@contextlib.contextmanager
def full_disk(free_bytes):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (free_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize(
    "line",
    [
        "simulate --trace in.svg --csv in.svg",
        "simulate --trace link.svg --plot ./in.svg",
        "simulate --code 1,2,3 --code in.svg --csv in.svg",
        "simulate --schedule in.svg --csv link.svg",
        "design --code-file in.svg --save in.svg",
        "plan --traffic in.svg --plot in.svg",
        "design --save new.svg --plot ./new.svg",
    ],
)
def test_no_output_replaces_an_input_or_another_output(line, cli):
    Path("in.svg").write_text("0\n1\n0\n")
    Path("link.svg").symlink_to("in.svg")
    status, out, err = cli(line)
    assert (status, out) == (2, "") and "a file of its own" in err
    assert Path("in.svg").read_text() == "0\n1\n0\n"
    assert sorted(os.listdir()) == ["in.svg", "link.svg"]


@pytest.mark.parametrize("path", ["/proc/table.csv", "/dev/full", "x" * 300, "new/", ".", "a/b"])
def test_an_output_that_cannot_be_written_is_refused_before_the_work(path, cli):
    status, out, err = cli("simulate --slots 1e15 --csv", path)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert path in err and not os.listdir()


def test_the_paper_checks_all_its_files_first(cli):
    Path("results/coverage.png").mkdir(parents=True)
    outcome = cli("paper -o results --slots 1e15")
    assert outcome.status == 2 and "coverage.png: Is a directory" in outcome.err


def test_a_failed_write_leaves_the_old_file(tmp_path):
    code, path = sc.design(1, 2, 3), tmp_path / "old.svg"
    for save in (code.save, sc.link.reed_solomon(2, 3).save, lambda to: plot_structure(to, code)):
        save(path)
        whole = path.read_bytes()
        with pytest.raises(OSError, match=r"old\.svg"), full_disk(20):
            save(path)
        assert path.read_bytes() == whole
        assert os.listdir(tmp_path) == ["old.svg"]


def test_a_failed_demo_leaves_the_old_output(cli):
    Path("copy").write_text("old")
    with full_disk(100_000):
        assert cli(f"demo {SMALL} --output copy").status == 2
    assert Path("copy").read_text() == "old"


def test_a_failed_keygen_does_not_block_the_next(cli):
    with full_disk(20), contextlib.redirect_stderr(io.StringIO()):
        assert cli("keygen key").status == 2
    assert cli("keygen key").status == 0


def test_a_replaced_file_keeps_its_link_and_its_permissions(cli):
    Path("real").touch(0o640)
    Path("link").symlink_to("real")
    assert cli(f"design {SMALL} --save link").status == 0
    assert sc.Code.load("real") == sc.design(1, 2, 3)
    assert stat.S_IMODE(os.stat("real").st_mode) == 0o640


def test_a_pipe_is_written_to_and_not_replaced(cli):
    reading, writing = os.pipe()
    assert cli(f"simulate {SMALL} --slots 100 --csv /dev/fd/{writing}").status == 0
    assert os.read(reading, 9000).startswith(b"channel_loss,code,")
    os.close(reading), os.close(writing)


@pytest.mark.parametrize("mode", ["a", "w"])
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "log"])
def test_standard_output_keeps_what_it_has_and_what_follows(name, mode, cli):
    def logged(work):
        Path("log").write_text("old\n")
        before = os.dup(1)
        with open("log", mode) as log, contextlib.redirect_stdout(log):
            os.dup2(log.fileno(), 1)
            try:
                work()
            finally:
                os.dup2(before, 1), os.close(before)
        text = Path("log").read_text()
        assert text.startswith("old\n") == (mode == "a")
        return text.removeprefix("old\n")

    table = logged(lambda: main(f"simulate {SMALL} --slots 100 --csv {name}".split()))
    assert table.startswith("channel_loss,code,") and "95% interval" in table
    saved = logged(lambda: main(f"design {SMALL} --save {name}".split()))
    assert saved.startswith('{\n  "format"') and "guarantee:" in saved
    for impl in (sc, sc.reference):
        code = sc.design(1, 2, 3)
        record = logged(lambda: (impl.pdu_decoder(code, record=name), print("next")))  # noqa: B023
        assert record == "time_ms,session,first,count,erased\nnext\n"


def test_a_full_standard_output_gets_one_line():
    line = [COMMAND, "verify", "--schedule=rs:2,3", "-a1", "-b1"]
    with open("/dev/full", "w") as full:
        outcome = subprocess.run(line, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (outcome.returncode, outcome.stderr.count("\n")) == (2, 1)


def test_codes_of_one_name_each_get_a_row(cli):
    flags = "-a 4 -b 8 --tau 11 --field smallest --code C:4,8,11 --code C:4,8,11"
    assert cli(f"simulate {flags} --slots 100 --csv table").status == 0
    assert len(set(Path("table").read_text().splitlines()[1:])) == 2
