"""The promise, and what lies beyond it, on frames that arrive in order."""

import itertools
import os
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode import channels
from helpers.support import (
    CONSTRUCTIONS,
    carry,
    contents,
    decode,
    earliest_delay,
    encode,
    erased_slots,
    frames_counted,
    parameter_sets,
    payloads,
    without,
)
from hypothesis import given, settings
from hypothesis import strategies as st


def admissible_patterns(code, slots):
    """Every admissible set of erasures among the first slots."""
    patterns = [()]
    for slot in range(slots):
        for pattern in patterns[:]:
            window = [at for at in pattern if at >= slot - code.tau] + [slot]
            burst = len(window) <= code.b and slot - window[0] < len(window)
            if len(window) <= code.a or burst:
                patterns.append((*pattern, slot))
    return patterns


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
def test_every_admissible_pattern_of_small_codes(construction):
    for parameters in parameter_sets(5, construction):
        code = sc.design(*parameters, construction)
        sent = payloads(code.k + code.tau + 1, sizes=(0, 1, 9, 30))
        frames = encode(sc.Encoder(code), sent)
        for erased in admissible_patterns(code, len(sent)):
            packets = decode(sc.Decoder(code), without(frames, erased), flush=False)
            assert contents(packets) == sent, (code, erased)
            assert [packet.slot for packet in packets if packet.recovered] == list(erased)


@pytest.mark.parametrize(
    "arguments",
    [
        (5, 8, 12, "A"),
        (3, 8, 14, "B"),
        (2, 6, 13, "C"),
        (3, 5, 11, "D"),
        (7, 30, 45, "A"),
        (37, 74, 110, "A"),
    ],
)
def test_the_papers_examples_survive_their_worst_patterns(arguments):
    code = sc.design(*arguments)
    sent = payloads(1500, sizes=(0, 40, 700))
    for model in (
        channels.Periodic(code.b, code.n),
        channels.SlidingWindow(code.a, code.b, code.tau + 1),
    ):
        erased = erased_slots(model, len(sent) + code.tau)
        packets = carry(sc, code, sent, erased)
        assert contents(packets) == sent
        assert max(packet.delay for packet in packets) <= code.tau


@pytest.mark.parametrize(
    "arguments", [(2, 4, 5, "A"), (2, 4, 5, "C"), (2, 3, 6, "D"), (1, 3, 4), (13, 15, 16, "A")]
)
@pytest.mark.parametrize("ordered", [False, True])
def test_heavy_loss_gives_what_a_rank_computation_allows_and_when(impl, arguments, ordered):
    code, count = sc.design(*arguments), 120
    sent = payloads(count + code.tau, sizes=(0, 3, 50))
    erased = erased_slots(channels.GilbertElliott(0.1, 0.3, 1 - code.rate - 0.25), count)
    delays = [earliest_delay(code, erased, slot) for slot in range(count)]
    assert None in delays
    assert any(delays)

    # The call in which each packet is due. In order, it waits for those before it.
    settled = [slot + (code.tau if delay is None else delay) for slot, delay in enumerate(delays)]
    settled = list(itertools.accumulate(settled, max)) if ordered else settled
    due = {
        slot: next(now for now in itertools.count(settled[slot]) if now not in erased)
        for slot, delay in enumerate(delays)
        if delay is not None
    }
    decoder, delivered = impl.Decoder(code, ordered), {}
    for now, frame in enumerate(encode(impl.Encoder(code), sent, flush=False)):
        for packet in [] if now in erased else decoder.decode(frame):
            assert packet == (
                packet.slot,
                sent[packet.slot],
                packet.slot in erased,
                min(now - packet.slot, code.tau),
            )
            delivered[packet.slot] = now
    assert {slot: now for slot, now in delivered.items() if slot < count} == due
    assert decoder.stats.lost == delays.count(None)


SMALL_CODES = [(*each, name) for name in CONSTRUCTIONS for each in parameter_sets(6, name)]
STEPS = st.sampled_from(
    ["send"] * 8
    + ["erase"] * 4
    + ["delay", "replay", "flip", "flush", "quiet", "restart", "switch", "outage"]
)


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(
    arguments=st.sampled_from(SMALL_CODES) | st.sampled_from([(14, 16, 16, "A"), (4, 8, 11, "A")]),
    checksum=st.booleans(),
    ordered=st.booleans(),
    first_slot=st.sampled_from([0, 0, 3, 1000, 2**32 - 7]),
    script=st.lists(st.tuples(STEPS, st.integers(0, 300)), min_size=20, max_size=80),
)
def test_the_two_implementations_never_differ(arguments, checksum, ordered, first_slot, script):
    code, sessions, past = sc.design(*arguments), itertools.count(), []
    decoders = [impl.Decoder(code, ordered) for impl in (sc, sc.reference)]

    def both(objects, method, *values):
        ours, theirs = (getattr(each, method)(*values) for each in objects)
        assert ours == theirs
        assert decoders[0].stats == decoders[1].stats
        return ours

    def restart():
        options = {"session": next(sessions), "first_slot": first_slot}
        return [impl.Encoder(code, checksum, **options) for impl in (sc, sc.reference)]

    encoders, standby = restart(), restart()
    for index, (step, number) in enumerate(script):
        past.append(both(encoders, "encode", *payloads(1, [number], seed=index)))
        arriving = {
            "send": past[-1:],
            "delay": past[-1 - number % 9 :][:1],
            "replay": past[number % len(past) :],
        }.get(step, [])
        if step == "flip" and checksum:
            damaged = bytearray(past[-1])
            damaged[number // 8 % len(damaged)] ^= 1 << number % 8
            arriving = [damaged]
        elif step == "flush":
            arriving = both(encoders, "flush")[number % 3 :]
        elif step == "quiet":
            both(decoders, "flush")
        elif step == "restart":
            encoders = restart()
        elif step == "switch":
            encoders, standby = standby, encoders
        elif step == "outage":
            past += [both(encoders, "encode", b"") for _ in range(number // 5)]
        for frame in arriving:
            both(decoders, "decode", frame)
    both(decoders, "flush")


@pytest.mark.parametrize(
    ("sender", "receiver"),
    [(sc, sc.reference), (sc.reference, sc)],
    ids=["cpp-python", "python-cpp"],
)
def test_each_decodes_the_frames_of_the_other(sender, receiver):
    code, sent = sc.design(4, 8, 17, "A"), payloads(40, sizes=(0, 1, 333))
    frames = without(encode(sender.Encoder(code), sent), range(10, 18))
    assert contents(decode(receiver.Decoder(code), frames)) == sent


def test_a_burst_on_the_first_frames_is_repaired(impl):
    sent = payloads(30)
    assert contents(carry(impl, sc.design(4, 8, 11), sent, range(8))) == sent


def test_sending_goes_on_after_a_flush(impl):
    code, sent = sc.design(2, 4, 5), payloads(6)
    encoder, decoder = impl.Encoder(code), impl.Decoder(code)
    assert encoder.flush() == []
    frames = encode(encoder, sent[:3]) + encoder.flush() + encode(encoder, sent[3:])
    assert len(frames) == 6 + 2 * code.tau
    packets = decode(decoder, without(frames, [2, 3, 10, 11, 12, 13]))
    assert [(packet.slot, packet.payload) for packet in packets] == list(
        zip([0, 1, 2, 8, 9, 10], sent, strict=True)
    )
    assert decoder.stats == sc.DecoderStats(received=4, recovered=2, fillers=6)
    assert frames_counted(decoder.stats) == len(frames) - 6


def test_frame_sizes(impl):
    code = sc.design(4, 8, 11)
    sizes = [
        len(frame)
        for frame in encode(impl.Encoder(code), [bytes(798)] + [bytes(6)] * 20, flush=False)
    ]
    assert sizes == [16 + 798 + 16] + [16 + 6 + 800] * (code.n - 1) + [16 + 6 + 16] * 5
    assert code.frame_size(798) == 16 + 798 + 800 == code.frame_size(798, checksum=False) + 4


def test_payloads_are_any_bytes_like_up_to_the_limit(impl):
    code = sc.design(2, 4, 5)
    sent = [
        bytearray(b"ab"),
        memoryview(b"cdef")[::2],
        np.arange(6, dtype="<u2")[::2],
        *payloads(1, [65_000]),
    ]
    assert contents(carry(impl, code, sent, [1, 3])) == [b"ab", b"ce", b"\0\0\2\0\4\0", sent[3]]
    with pytest.raises(ValueError, match=r"65001 bytes.*65000"):
        impl.Encoder(code).encode(bytes(65_001))
    for bad in ("text", 5, None):
        with pytest.raises(TypeError, match="bytes-like"):
            impl.Encoder(code).encode(bad)
    with pytest.raises(TypeError, match="code must be a Code"):
        impl.Decoder((4, 8, 11))


def test_the_environment_forces_a_kernel_or_is_refused(monkeypatch):
    code, sent = sc.design(4, 8, 11), payloads(20, [500])
    expected = encode(sc.Encoder(code, session=0), sent)
    monkeypatch.setenv("STREAMCODE_KERNEL", "portable")
    assert sc.kernel_name() == "portable"
    assert encode(sc.Encoder(code, session=0), sent) == expected
    monkeypatch.setenv("STREAMCODE_KERNEL", "avx2" if os.uname().machine == "aarch64" else "neon")
    with pytest.raises(ValueError, match=r"cannot run.*portable"):
        sc.Encoder(code)


@pytest.mark.skipif(os.uname().machine != "x86_64", reason="it emulates older x86-64 CPUs")
@pytest.mark.parametrize(("cpu", "kernel"), [("qemu64", "portable"), ("Haswell", "avx2")])
def test_the_default_build_runs_on_older_cpus(cpu, kernel):
    program = """
from gnuradio.streamcode import _native as native
code = native.Code([1, 1, 2, 2, 3], 256, 285, [3, 7], "")
encoder, decoder = native.Encoder(code, True, 0, None, 0), native.Decoder(code, True)
frames = [encoder.encode(bytes([n]) * 200) for n in range(4)]
assert [decoder.decode(frames[n]) for n in (0, 2, 3)][-1][0][1] == bytes([1]) * 200
print(native.kernel_name())
"""
    command = ["qemu-x86_64", "-cpu", cpu, sys.executable, "-c", program]
    assert subprocess.run(command, capture_output=True, text=True).stdout.strip() == kernel
