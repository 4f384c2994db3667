"""Logs that invite a wrong guess: each is read rightly, or refused with its cause."""

import json
import re
import struct
from pathlib import Path

import numpy as np
import pytest
from gnuradio.streamcode.channels import Trace
from gnuradio.streamcode.traces.traffic import read_traffic
from helpers import trace_support
from helpers.trace_support import ARRIVED, PATTERN, lines, written

CASES = Path(__file__).parent / "files"
load, reading = trace_support.load, trace_support.reading
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("name", "lost", "packets", "rate"),
    [
        ("sip_and_rtp.pcap", 3, 10, 75),
        ("two_interfaces.pcapng", 12, 200, 50),
        ("ping6_iface.txt", 0, 4, None),
        ("ping_first_late.txt", 0, 11, 5),
        ("ping_czech.txt", 2, 12, None),
        ("ping_verbose.txt", 3, 16, None),
        ("fping.txt", 3, 10, None),
        ("irtt.txt", 3, 10, None),
        ("ttn_rejoin.jsonl", 2, 12, pytest.approx(11 / 540, rel=1e-3)),
        ("gps_flag.csv", 0, 8, None),
        ("delays_minus_one.txt", 4, 40, None),
        ("erasures.g192", 35, 500, None),
        ("speed_column.txt", 0, 300, pytest.approx(19, abs=2)),
        ("fping_late_timeout.txt", 1, 40, None),
        ("fping_summary.txt", 3, 30, None),
        ("ping_space.txt", 2, 20, None),
    ],
)
def test_a_log_is_read(name, lost, packets, rate):
    found = Trace.load(CASES / name).reading
    assert (found.lost, found.packets, found.packet_rate) == (lost, packets, rate)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("srt_stats.csv", "a row is a total"),
        ("mtr_report.txt", "a row is a total"),
        ("iperf_timestamps.txt", "iperf3"),
        ("sip_only.pcap", "no UDP stream of RTP"),
        ("capacity_times.txt", "as times do"),
        ("ragged_rows.tsv", "lines 2, 3, 6, .* an extra cell"),
    ],
)
def test_a_log_is_refused(name, cause):
    with pytest.raises(ValueError, match=cause):
        Trace.load(CASES / name)


def test_a_sparse_counter_needs_only_what_its_refusal_advises(load):
    beside_an_index = lines(f"{row},{n}" for row, n in enumerate([5, 6, 9, 12, 13, 17, 20]))
    sparse = (CASES / "sparse_seq_rssi.txt").read_text()
    for text, expected in ((sparse, (122, 130)), (beside_an_index, (9, 16))):
        with pytest.raises(ValueError, match='set kind to "sequence"'):
            load(text)
        erased = load(text, kind="sequence")
        assert (sum(erased), len(erased)) == expected


def test_a_column_that_only_rises_does_not_outrank_flags(load):
    text = (CASES / "ragged_rows.tsv").read_text().replace("\t \t", "\t")
    with pytest.warns(UserWarning, match='"frame" skips numbers'):
        erased = load(text)
    assert (sum(erased), len(erased)) == (5, 48)


@pytest.mark.parametrize("per_tick", [0.1, 0.3, 0.7, 1, 3])
def test_times_of_arrival_are_no_counter_at_any_rate(per_tick, load):
    times = np.random.default_rng(1).exponential(1 / per_tick, 500).cumsum().astype(int)
    with pytest.raises(ValueError, match="as times do"):
        load(lines(times))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("t,rx_packets,dropped", "{n},{total},{lost}"),
        ("second,sent,received,lost", "{n},50,{rest},{lost}"),
        ("interval,loss %", "{n},{lost}2.5%"),
        ("interval,lost", "{n},{twice}"),
    ],
)
def test_rows_of_totals_are_refused(header, row, load):
    rows = (
        row.format(n=n, total=50 * n + 50, rest=50 - lost, lost=lost, twice=2 * lost)
        for n, lost in enumerate(PATTERN)
    )
    with pytest.raises(ValueError, match="a row is a total"):
        load(lines([header, *rows]))


def test_a_running_count_beside_the_packets_is_no_total(load):
    rows = (f"{n},{count},{n + 1 - count}" for count, n in enumerate(ARRIVED, 1))
    assert load(lines(["seq,rx_count,lost_count", *rows])) == PATTERN


def test_a_device_is_chosen_and_its_sessions_are_joined(load):
    records = [
        json.dumps({"dev_addr": device + session, "device_id": device, "f_cnt": first + n})
        for session in "12"
        for n in ARRIVED
        for device, first in (("a", 0), ("b", 500))
    ]
    with pytest.raises(ValueError, match=r'2 streams.* such as "a"'):
        load(lines(records))
    assert load(lines(records), stream="a") == 2 * PATTERN
    assert load(lines(records), stream="b2") == PATTERN


@pytest.mark.parametrize("order", "<>")
def test_g192_in_each_of_its_forms(order, load):
    marks = [0x6B21 - lost for lost in PATTERN]
    frames = (
        [mark, 0] if lost else [mark, 2, 0x7F, 0x81]
        for mark, lost in zip(marks, PATTERN, strict=True)
    )
    for words in (marks, [word for frame in frames for word in frame]):
        assert load(struct.pack(f"{order}{len(words)}H", *words)) == PATTERN
    assert load(bytes(mark & 0xFF for mark in marks)) == PATTERN
    with pytest.raises(ValueError, match="frame 13 is marked 0x1234"):
        load(struct.pack(f"{order}13H", *marks, 0x1234))


def test_what_pasting_adds_changes_nothing(load):
    for name in ("fping.txt", "irtt.txt", "ttn_rejoin.jsonl"):
        text = (CASES / name).read_text()
        assert load(f"```\n# roof\n{text}```\n") == load(text)
    text = (CASES / "fping.txt").read_text()
    assert load("\x1b[32m" + text.replace(" ", "\xa0", 9)) == load(text)
    replies = ("Request timed out." if lost else "Reply: time=9ms TTL=64" for lost in PATTERN)
    assert load(lines(["\x1b[32mPinging h with 32 bytes of data:\x1b[0m", *replies])) == PATTERN


def test_what_a_spreadsheet_writes_is_read_rightly(load, reading):
    assert load(lines(f"0,{2 * n:03}\t1.{n:03}\t0" for n in ARRIVED)) == PATTERN
    assert load(lines(["seq;rssi", *(f"1.{n:03};-70" for n in ARRIVED)])) == PATTERN
    assert load(lines(["rtt", *("\u22121" if lost else 20.5 for lost in PATTERN)])) == PATTERN
    found = reading(lines(["time,seq", *(f"{45439.5 + n / 43200},{n}" for n in ARRIVED)]))
    assert found.packet_rate == pytest.approx(0.5)


def test_a_summary_tells_of_losses_at_the_ends(load):
    irtt = (f"seq={n + 1} rtt=20ms rd=10ms sd=10ms ipdv=n/a" for n in ARRIVED)
    assert load(lines([*irtt, "  packets sent/received: 14/8 (42% loss)"])) == [1, *PATTERN, 1]
    fping = [f"{host} : [{n + 1}], 64 bytes, 2.0 ms" for n in ARRIVED for host in "ab"]
    summary = "b : xmt/rcv/%loss = 14/8/42%"
    assert load(lines([*fping, summary]), stream="b") == [1, *PATTERN, 1]


@pytest.mark.parametrize(
    "row", ["{s} s,{n}", "{s}s\t{n}", "{ms} ms {n}", "{comma} s;{n}", "{go},{n}"]
)
def test_times_with_a_unit_keep_the_rate(row, reading):
    def line(n):
        go = f"{20 * n}ms" if n < 5 else f"{n / 50}s"
        return row.format(n=n, s=n / 50, ms=20 * n, comma=f"0,{2 * n:02}", go=go)

    found = reading(lines(map(line, ARRIVED)))
    assert (found.lost, found.packets, found.packet_rate) == (4, 12, 50)


@pytest.mark.parametrize("name", ["speed (m/s)", "speed_m_s", "stall_ms", "gps_time", "speed"])
@pytest.mark.parametrize("kind", [int, float])
def test_a_column_of_something_else_is_not_the_trace(name, kind, load):
    rows = [(20 + n % 3, kind(0 if lost else 5 + n * 7 % 5)) for n, lost in enumerate(PATTERN)]
    assert load(lines([f"delay,{name}", *(f"{rtt},{other}" for rtt, other in rows)])) == [0] * 12
    numbered = (f"{n},{other}" for n, (_, other) in enumerate(rows))
    assert load(lines([f"seq,{name}", *numbered])) == [0] * 12


@pytest.mark.parametrize(
    "text", ["0 4\n1 3\n", "a,b\n7,1\n5,0\n", lines(["rtt,moving", *(f"9,{x}" for x in PATTERN)])]
)
def test_a_table_that_does_not_tell_is_refused(text, load):
    with pytest.raises(ValueError, match="not clear which of its columns"):
        load(text)


@pytest.mark.parametrize("late", [0, 1, 5])
def test_only_a_count_that_begins_again_is_a_new_run_of_fping(late, load):
    order = [*(n for n in range(9) if n != late), late, 9, 9, 10, 11]
    run = lines(f"h : [{n}], {'timed out' if PATTERN[n] else '64 bytes, 2 ms'}" for n in order)
    summary = "h : " + " ".join("-" if lost else "120" for lost in PATTERN) + "\n"
    assert load(run) == load(summary) == load(run + summary) == PATTERN
    assert load(2 * run) == load(2 * summary) == 2 * PATTERN


@pytest.mark.parametrize(
    ("header", "devices"),
    [
        ("dst,src", ["2,2", "2,1"]),
        ("dst,src", ["1,2", "2,2", "2,1"]),
        ("port,dev_addr", ["2,2", "2,3"]),
        ("net,id", ["2,7", "2,8", "3,9"]),
    ],
)
def test_each_stream_that_a_refusal_offers_is_one_device(header, devices, load):
    rows = (f"{it},{n + 100 * i}" for n in ARRIVED for i, it in enumerate(devices))
    text = lines([f"{header},seq", *rows])
    with pytest.raises(ValueError, match=f"holds {len(devices)} streams") as refusal:
        load(text)
    assert load(text, stream=str(refusal.value).split('"')[-2]) == PATTERN


@pytest.mark.parametrize(
    ("header", "row", "units"),
    [
        ("", "{s} s,160", "seconds bytes"),
        ("", "{s:.9f}\t160", "seconds bytes"),
        ("", "{s},160", "seconds bytes"),
        ("", "{ms}.5,160", "milliseconds bytes"),
        ("", "1700000000.{ms:03}\t160", "seconds bytes"),
        ("", "1700000000{ms:03}\t160", "milliseconds bytes"),
        ("time (s),size (bits)", "{s},1280", "seconds bits"),
        ("time,size\nms,bit", "{ms},1280", "milliseconds bits"),
        ("speed (m/s),timestampMs,len [B]", "{s},{ms}.5,160", "milliseconds bytes"),
    ],
)
def test_traffic_says_which_units_it_took(header, row, units, tmp_path):
    rows = (row.format(s=n / 50, ms=20 * n) for n in range(9))
    traffic = read_traffic(written(tmp_path, lines([header, *rows])))
    assert (traffic.rate, set(traffic.sizes)) == (pytest.approx(50, rel=1e-4), {160})
    assert re.findall(r'" in (\w+)', traffic.source) == units.split()


@pytest.mark.parametrize(
    ("header", "cause"),
    [("", "seconds or ms"), ("time (min),size", "time_ms"), ("time,size_kB", "bytes or bits")],
)
def test_traffic_of_an_unknown_unit_is_refused(header, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        read_traffic(written(tmp_path, lines([header, *(f"{n / 2},16" for n in range(9))])))
