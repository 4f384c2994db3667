"""Trace.load, on files as people have them."""

import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.channels import Trace

PATTERN = [0, 0, 1, 1, 0, 1, 0, 0, 0, 1, 0, 0]
ARRIVED = [slot for slot, lost in enumerate(PATTERN) if not lost]


def lines(items):
    return "".join(f"{item}\n" for item in items)


def table(header, row):
    return lines(
        [
            header,
            *(row.format(slot=slot, lost=lost, ok=1 - lost) for slot, lost in enumerate(PATTERN)),
        ]
    )


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", **options):
        (tmp_path / "trace").write_bytes(text.encode(encoding))
        return Trace.load(tmp_path / "trace", **options).erased.astype(int).tolist()

    return load


SAME = {
    "by line": lines(PATTERN),
    "CRLF": lines(PATTERN).replace("\n", "\r\n"),
    "CR": lines(PATTERN).replace("\n", "\r"),
    "blank lines and comments": "# run 3\n\n" + lines(f" {lost}  # note 1\n" for lost in PATTERN),
    "title and header": "Roof link, 12 May 2024\nlost\n" + lines(PATTERN),
    "title with a number": "Run 7\n" + lines(PATTERN),
    "floats": lines(f"{lost:.18e}" for lost in PATTERN),
    "words": lines(map(bool, PATTERN)),
    "yes and no": lines(
        ["seq,lost", *(f"{n},{'yes' if lost else 'no'}" for n, lost in enumerate(PATTERN))]
    ),
    "quoted": lines(f'"{lost}",' for lost in PATTERN),
    "one string": "001101000100",
    "wrapped string": "00110\n10001\n00\n",
    "grouped string": "0011 0100\n0100\n",
    "one row": ",".join(map(str, PATTERN)),
    "one row of spaces": " ".join(map(str, PATTERN)),
    "wrapped row": "0 0 1 1 0\n1 0 0 0 1\n0 0\n",
    "Python list": str(PATTERN),
    "CSV": table("slot,lost", "{slot},{lost}"),
    "CSV with no header": table("", "{slot},{lost}"),
    "pandas": table(",0", "{slot},{lost}"),
    "semicolons": table("Zeit;Verlust;RSSI", "{slot},5;{lost};-71,5"),
    "tabs": table("seq\tcrc_ok\tlost", "{slot}\t{ok}\t{lost}"),
    "text column": table("site,lost", '"Roof, north",{lost}'),
    "missing values": table("slot,lost,rssi", "{slot},{lost},-70").replace("0,0,-70", "0,0,NA", 1),
    "spreadsheet error": table("time,lost", "{slot}.5,{lost}").replace("0.5,", "#DIV/0!,", 1),
    "other delimiters in a text": table("slot,lost,note", "{slot},{lost},a").replace(
        "a\n", "a;\tb\n", 1
    ),
    "units": lines(
        ["time,seq,size", "s,-,bytes", *(f"{slot / 50},{slot},160" for slot in ARRIVED)]
    ),
    "sequence": lines(100 + slot for slot in ARRIVED),
    "sequence from 0": lines(ARRIVED),
    "sequence in a row": " ".join(map(str, ARRIVED)),
    "sequence in hex": lines(hex(250 + slot) for slot in ARRIVED),
    "sequence column": lines(
        ["time,seq,size", *(f"{slot / 50},{slot + 7},160" for slot in ARRIVED)]
    ),
    "repeated": lines(500 + slot for slot in ARRIVED for _ in range(2)),
    "out of order": lines(500 + slot for slot in [1, 0, 4, 7, 6, 8, 11, 10]),
    "8-bit wrap": lines((253 + slot) % 2**8 for slot in ARRIVED),
    "16-bit wrap": lines((65530 + slot) % 2**16 for slot in [0, 1, 6, 4, 7, 8, 10, 11]),
    "32-bit wrap": lines((slot - 3) % 2**32 for slot in ARRIVED),
}


@pytest.mark.parametrize("form", SAME)
def test_the_form_changes_nothing(load, form):
    assert load(SAME[form]) == PATTERN


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_the_encoding_changes_nothing(load, encoding):
    assert load("Größe;lost\n" + table("", "{slot};{lost}"), encoding) == PATTERN
    assert load(lines(PATTERN), encoding) == PATTERN


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("received", "{ok}"), {"kind": "received"}),
        (table("slot,crc_ok", "{slot},{ok}"), {"kind": "received"}),
        (table("seq,crc_valid", "{slot},{ok}"), {"kind": "received"}),
        (table("seq,state", "{slot},{ok}"), {"kind": "received"}),
        (table("north,south", "{ok},{lost}"), {"column": "South"}),
        (table("", "{ok},{lost}"), {"column": 1}),
        ("0 0 1 1 0 1\n0 0 0 1 0 0\n", {"column": "all"}),
        (lines(["seq,error", *(f"{slot},0" for slot in ARRIVED)]), {"column": "seq"}),
        (lines((995 + slot) % 1000 for slot in ARRIVED), {"wrap": 1000}),
        (lines(reversed(ARRIVED)), {"kind": "sequence"}),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(load, text, options):
    with pytest.raises(ValueError, match=f"Set {min(options)} to"):
        load(text)
    assert load(text, **options) == PATTERN


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no numbers"),
        ("lost\n# nothing\n", "no numbers"),
        ("\x89PNG\r\n\x1a\n\0\0\0", "not a text file"),
        (lines([*PATTERN, 2, 0]), "Line 13 holds '2' where 0 or 1 belongs"),
        (lines([*PATTERN, 10, 0]), "Line 13 holds '10'"),
        (lines([*PATTERN, "oops", 0]), "Line 13 holds 'oops'"),
        (lines([*PATTERN, "total: 4"]), "Line 13 holds 'total: 4'"),
        (table("slot,lost", "{slot},{lost}") + "12,\n", "Line 14 holds ''"),
        (lines([5, 6, 7.5, 8]), "Line 3 holds '7.5'"),
        (lines(["1,000", "1,001", "1,003"]), "Line 1 holds '1,000'"),
        ('seq,size\n"1,000",160\n"1,002",160\n', "Line 2 holds '1,000'"),
        (table("seq,status", "{slot},x{lost}"), "not clear which of its columns"),
        (table("seq,size,rssi", "{slot},9,-70").replace("2,9,-70", "2,9,"), "not clear which"),
        (lines(f"64 bytes: icmp_seq={slot}" for slot in ARRIVED), "not clear which"),
        (lines(["seq", 7, 7, 7]), "all 7"),
        (lines([-70, -71, -69]), "Line 1 holds '-70'"),
        (lines([5, 6, 10**12]), "limit is 1,000,000"),
        (lines(range(0, 2 * 10**8, 10**6)), "limit is 100,000,000"),
        pytest.param("0" * (2**25 + 1), "32 MiB", id="oversized"),
    ],
)
def test_a_bad_file_gets_its_cause(load, text, cause):
    with pytest.raises(ValueError, match=f"trace. .*{cause}"):
        load(text)


def test_the_measured_trace_gives_its_published_counts(data):
    trace = Trace.load(data / "sigfox_loss.txt")
    assert (len(trace), trace.erased.sum()) == (1000, 96)
    assert sc.loss_probability(sc.design(4, 8, 11, "C"), trace) == 12 / 1000
    assert sc.loss_probability(sc.design(6, 6, 11, "mds"), trace) == 6 / 1000
