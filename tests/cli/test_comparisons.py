"""A researcher's commands: own codes and chains, the codes of Table I, and sweeps of a code."""

import csv
import json
from pathlib import Path

import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.channels import Bernoulli, Markov
from matplotlib import rc_context

HAMMING = [
    [1, 0, 0, 0, 1, 1, 0],
    [0, 1, 0, 0, 0, 1, 1],
    [0, 0, 1, 0, 1, 1, 1],
    [0, 0, 0, 1, 1, 0, 1],
]
NOISE = "--p 0.2 --slots 2000"


def results(cli, line):
    outcome = cli(f"simulate --json {line}")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)["results"]


def lost(code):
    return sc.simulate(code, Bernoulli(0.2), 2000).lost


@pytest.mark.parametrize("name", ["a", "b", "tau"])
def test_a_sweep_varies_the_code(cli, name):
    values = {"a": [1, 3], "b": [3, 5], "tau": [4, 7]}[name]
    rows = results(cli, f"-a 2 -b 4 -t 6 {NOISE} --sweep {name}={values[0]},{values[1]}")
    codes = [sc.design(**{"a": 2, "b": 4, "tau": 6, name: value}) for value in values]
    assert [(row[name], row["built"], row["lost"], row["exact"]) for row in rows] == [
        (value, str(code), lost(code), sc.loss_probability(code, Bernoulli(0.2)))
        for value, code in zip(values, codes, strict=True)
    ]


def test_a_point_out_of_range_is_left_out_with_a_note(cli):
    line = f"--code C:2,4,5 --code maximally-short:2,5 {NOISE} --sweep tau=3:9"
    rows = results(cli, line)
    assert [row["tau"] for row in rows if row["code"] == "C (a=2, b=4)"] == [5, 9]
    assert [row["tau"] for row in rows if row["code"] == "maximally-short (b=2)"] == [*range(3, 10)]
    outcome = cli(f"simulate {line} --csv table.csv --plot sweep.svg")
    assert outcome.err.count("Note: C (a=2, b=4) is left out") == 5
    assert "at tau=6. Construction C needs b to divide" in outcome.err


def test_a_file_and_a_schedule_get_each_deadline(cli):
    sc.Code.from_block_code(HAMMING, 6).save("hamming.json")
    rows = results(cli, f"--code hamming.json --schedule taps:9,1/2,1 {NOISE} --sweep tau=3,4,8")
    codes = [sc.link.taps(3, "1/2", 1)]
    for tau in (4, 8):
        codes += [sc.Code.from_block_code(HAMMING, tau), sc.link.taps(tau, "1/2", 1)]
    assert [row["lost"] for row in rows] == list(map(lost, codes))


def test_the_adversary_follows_the_swept_code(cli):
    line = "--code none --code midas:2,3,5 --channel sliding-window --slots 2000 --sweep b=2:4"
    assert [row["lost"] > 0 for row in results(cli, line)] == [True, False] * 3


def test_no_fec_loses_what_the_channel_erases(cli):
    (row,) = results(cli, f"--code none {NOISE}")
    assert (row["code"], row["lost"]) == ("no FEC", Bernoulli(0.2).sample(2000).sum())
    assert row["exact"] == pytest.approx(0.2)


@pytest.mark.parametrize("in_a_file", [False, True])
@pytest.mark.parametrize(
    "rows",
    [
        "0.9,0.1/0.3,0.7",
        "0.9,0.1;0.3,0.7",
        "[[0.9,0.1],[0.3,0.7]]",
        "[[0.9 0.1]\n [0.3 0.7]]",
        "[.9 .1; .3 .7]",
        "P = [0.9, ...\n 0.1; % good\n 0.3, 0.7];",
        "    0.9000    0.1000\n    0.3000    0.7000\n",
        "0.9,0.1\r\n0.3,0.7\r\n",
        "0,9;0,1\n0,3;0,7\n",
        'Run 7\n,s1,s2\ns1,"0.9",0.1\ns2,0.3,0.7\n',
    ],
)
def test_the_commands_take_a_markov_chain(cli, rows, in_a_file):
    Path("P.csv").write_text(rows)
    flags = "--transitions", "P.csv" if in_a_file else rows, "--loss", "[0.01; 0.6]"
    (row,) = json.loads(cli("simulate --json --exact --code 1,2,3", *flags).out)["results"]
    model = Markov([[0.9, 0.1], [0.3, 0.7]], [0.01, 0.6])
    assert row["exact"] == sc.loss_probability(sc.design(1, 2, 3), model)


@pytest.mark.parametrize(
    ("spec", "code"),
    [
        ("midas:2,3,5", sc.literature.midas(2, 3, 5)),
        ("midas-interleaved:2,3,5", sc.literature.midas(2, 3, 5, interleaved=True)),
        ("embedded-random:3,3,5", sc.literature.embedded_random(3, 3, 5)),
        ("maximally-short:2,5", sc.literature.maximally_short(2, 5)),
    ],
)
def test_the_commands_take_the_codes_of_the_table(cli, spec, code):
    (row,) = results(cli, f"--code {spec} {NOISE}")
    assert (row["code"], row["lost"], row["exact"]) == (str(code), lost(code), None)
    assert "Proved" in cli("verify", spec).out
    assert f"{code.rate} = " in cli("design --code", spec).out
    assert cli(f"verify --code {spec} -b {code.b + 1} --json").status == 1


def test_the_commands_take_a_block_code(cli):
    sc.Code.from_block_code(HAMMING, 6).save("hamming.json")
    assert "Proved" in cli("verify hamming.json").out
    report = json.loads(cli("design --code-file hamming.json --json --matrix").out)
    assert (report["k"], report["n"], report["generator"]) == (4, 7, HAMMING)
    assert cli("demo --code-file hamming.json").status == 0


def test_the_commands_take_a_convolutional_code(cli):
    mds = [[1, 0, 0, 0, 1, 1], [0, 1, 0, 0, 1, 2], [0, 0, 1, 0, 1, 3], [0, 0, 0, 1, 1, 4]]
    codes = [sc.literature.staggered(mds, [0, 1, 4, 5, 8, 9], tau) for tau in (8, 9)]
    codes[1].save("own.json")
    rows = results(cli, f"--code own.json {NOISE} --sweep tau=7:9")
    assert [row["lost"] for row in rows] == list(map(lost, codes))
    assert [cli(f"verify own.json {it}").status for it in ("", "-b 5", "-a 1 -b 3")] == [0, 1, 0]
    assert "2/3 = " in cli("design --code own.json").out
    assert "carries no bytes" in cli("demo --code-file own.json").err
    Path("G.csv").write_text("1,0,1\n0,1,1\n")
    assert "from_block_code" in cli("simulate --code G.csv").err


def test_verify_takes_another_promise(cli):
    outcome = cli("verify C:4,8,11 -a 3 -b 9")
    assert outcome.status == 1 and "against a=3 and b=9" in outcome.out
    assert json.loads(cli("verify C:4,8,11 -a 3 --json").out).items() >= {("a", 3), ("holds", True)}


def test_sweeps_give_all_combinations(cli):
    rows = results(cli, "-t 5 --exact --sweep a=1:4 --sweep b=3:4 --sweep p=0.1,0.2")
    points = [(a, b, p) for a in range(1, 5) for b in (3, 4) for p in (0.1, 0.2) if a <= b]
    assert [(row["a"], row["b"], row["p"], row["exact"], row["slots"]) for row in rows] == [
        (a, b, p, sc.loss_probability(sc.design(a, b, 5), Bernoulli(p)), None) for a, b, p in points
    ]
    line = "--traffic 8@50 --seconds 1 --seed 3 --sweep overhead=0,1 --sweep p=0,1 --plot link.svg"
    assert [
        (it["overhead"], it["channel"], it["seed"], it["longest_gap"]) for it in results(cli, line)
    ] == [(overhead, str(Bernoulli(p)), 3, 50 * p) for overhead in (0, 1) for p in (0, 1)]


def test_a_figure_is_fit_for_a_journal(cli):
    line = "simulate --code 1,2,3 --sweep epsilon=0,0.01 --slots 1000 --seed 7"
    assert cli(f"{line} --plot loss.pdf --csv loss.csv").status == 0
    pdf = Path("loss.pdf").read_bytes()
    assert b"/Type3" not in pdf and b"/FontFile2" in pdf
    row = list(csv.DictReader(Path("loss.csv").read_text().splitlines()))[1]
    assert row["channel"].endswith("epsilon=0.01)") and row["seed"] == "7"
    with rc_context({"svg.fonttype": "none"}):
        cli(f"{line} --plot bare.svg"), cli(f"{line} --plot full.svg --title Roof --delays")
    for name, expected in (("bare.svg", False), ("full.svg", True)):
        text = Path(name).read_text()
        assert [word in text for word in ("Roof", "Mean delay", "Gilbert")] == [expected] * 2 + [
            False
        ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("simulate --code C:2,4,5 --sweep tau=6,7", "No point of the sweep"),
        ("simulate --sweep tau=9:3", "FIRST:LAST gives each"),
        ("simulate --sweep a=1 --sweep a=2", "twice"),
        ("simulate --sweep a=1:99 --sweep b=1:99", "limit is 1,000"),
        ("simulate --code midas:2,3,5 --exact", "no exact sum"),
        ("simulate --exact --slots 9", "does not apply"),
        ("simulate --transitions P.csv --loss 0", "no file"),
        ("simulate --sweep tau=1.5", "--sweep takes"),
        ("simulate --sweep loss=0.1", "can vary a, b, tau"),
        ("simulate --code midas:2,5", "midas:a,b,tau"),
        ("simulate --code maximally-short:4,11", "b can be 1, 2, 5"),
        ("simulate --schedule midas:2,5,7", "as --code"),
        ("simulate --loss 0.1", "needs --transitions"),
        ("simulate --transitions 0.5,x --loss 0", "invalid matrix"),
        ("simulate --transitions 0.5,0.6/1,0 --loss 0,1", "sums to 1.1"),
        ("design --code midas:2,5,7 --save code.json", "which has no frames"),
        ("design --code 1,2,3 -a 2", "does not apply to --code"),
        ("design --code none", "nothing to show"),
        ("verify --code midas:2,5,7 --tau 3", "--tau does not apply"),
    ],
)
def test_a_mistake_gets_one_line(cli, line, cause):
    status, out, err = cli(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
