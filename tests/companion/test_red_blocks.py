"""A receiver that cannot read what the flowgraph sends it is red, and says why."""

import pytest
from helpers.canvas import Canvas

SOURCE = "blocks_vector_source_x", {"type": "byte"}
FILE = "blocks_file_source", {"type": "byte", "file": __file__}
MOD, DEMOD = ("digital_gmsk_mod", {}), ("digital_gmsk_demod", {})
OURS, OTHER = {"code": (4, 8, 11), "packet_bytes": 33}, {"code": (2, 10, 11), "packet_bytes": 33}


def our(kind, **parameters):
    return f"streamcode_{kind}", parameters


ENCODER, DECODER = our("stream_encoder", **OURS), our("stream_decoder", **OURS)
FRAMER, DEFRAMER = our("stream_framer"), our("stream_deframer")
CHANNEL = our("stream_erasure_channel")
RATES = {"bit_rate": 36_000, "sample_rate": 144_000}
RADIO = (
    our("dbpsk_mod", **RATES),
    our("radio_channel", sample_rate=1e6),
    our("dbpsk_demod", **RATES),
)
SOFT_ENCODER, SOFT_DECODER = our("soft_encoder", **OURS), our("soft_decoder")


def row(folder, *blocks, **others):
    """The blocks are named n0, n1 and so on."""
    named = {f"n{n}": each for n, each in enumerate(blocks)}
    return Canvas(folder, *map("{}.0 {}.0".format, named, list(named)[1:]), **named, **others)


def red(canvas):
    found = {each.name: canvas.errors(each.name) for each in canvas.graph.blocks if each.sinks}
    return {name: " ".join(errors) for name, errors in found.items() if errors}


@pytest.mark.parametrize(
    ("blocks", "words"),
    [
        (
            [SOURCE, our("stream_encoder", **OTHER), CHANNEL, DECODER],
            "Code is not that of n1. It is C (a=4, b=8, tau=11) here, and",
        ),
        (
            [FILE, ENCODER, FRAMER, MOD, DEMOD, DEFRAMER, our("stream_decoder", packet_bytes=32)],
            "Packet (bytes) is not that of n1. It is 32 here, and 33 there.",
        ),
        ([SOURCE, ENCODER, MOD, DEMOD, DECODER], "n3 gives bits"),
        ([DEMOD, ("blocks_pack_k_bits_bb", {"k": 8}), DECODER], "n0 gives bits"),
        ([SOURCE, CHANNEL, DECODER], "No Stream Encoder comes before the channel"),
        ([SOURCE, MOD, DEMOD, DEFRAMER], "No Stream Framer comes before the channel"),
        ([FILE, SOFT_ENCODER, *RADIO, our("soft_decoder", **OTHER)], "Code is not that of n1."),
        ([FILE, SOFT_ENCODER, *RADIO, our("soft_decoder", packet_bytes=8)], "8 here, and 33 there"),
        ([SOURCE, *RADIO, SOFT_DECODER], "No Soft Encoder comes before the channel"),
        ([SOURCE, ENCODER, FRAMER, *RADIO, SOFT_DECODER], "No Soft Encoder"),
        ([SOURCE, SOFT_ENCODER, MOD, DEMOD, DEFRAMER, DECODER], "No Stream Encoder"),
        ([FILE, ENCODER, *RADIO, ("digital_binary_slicer_fb", {}), DECODER], "n5 gives bits"),
        ([RADIO[0], our("dbpsk_demod", sample_rate=1e6)], "Bit rate (bit/s) is not that of n0."),
    ],
)
def test_the_last_block_is_red(tmp_path, blocks, words):
    assert words in red(row(tmp_path, *blocks))[f"n{len(blocks) - 1}"]


@pytest.mark.parametrize(
    "blocks",
    [
        [SOURCE, ENCODER, FRAMER, MOD, DEMOD, DEFRAMER, DECODER],
        [FILE, CHANNEL, DECODER],
        [DEMOD, DEFRAMER, DECODER],
        [SOURCE, our("soft_encoder", **OTHER), *RADIO, SOFT_DECODER, our("stream_conceal")],
        [
            *[SOURCE, our("stream_encoder", **OTHER), ENCODER, CHANNEL],
            *[DECODER, our("stream_decoder", **OTHER)],
        ],
    ],
    ids=["modem", "stored frames", "receiver alone", "soft", "nested codes"],
)
def test_a_sound_row_is_not_red(tmp_path, blocks):
    assert red(row(tmp_path, *blocks)) == {}


def test_a_decoder_is_red_while_only_its_encoder_is_bypassed(tmp_path):
    canvas = row(tmp_path, FILE, ENCODER, CHANNEL, DECODER)
    canvas["n1"].set_bypassed()
    assert red(canvas) == {"n3": "n1 is bypassed. Bypass both ends, or neither."}
    canvas["n3"].set_bypassed()
    assert red(canvas) == {}


def test_the_pdu_coders_need_one_code(tmp_path):
    coders = {"tx": our("pdu_encoder", code=(2, 10, 11)), "rx": our("pdu_decoder")}
    assert "Both ends need the same" in red(Canvas(tmp_path, "tx.out rx.in", **coders))["rx"]


@pytest.mark.parametrize("middle", [[CHANNEL], [FRAMER, MOD, DEMOD, DEFRAMER]], ids=len)
def test_with_two_codes_only_the_coders_are_red(tmp_path, middle):
    codes = {name: ("variable_streamcode_code", {"a": a}) for name, a in (("one", 2), ("two", 4))}
    ends = our("stream_encoder", packet_bytes=33), our("stream_decoder")
    found = red(row(tmp_path, SOURCE, ends[0], *middle, ends[1], **codes))
    assert list(found) == ["n1", f"n{len(middle) + 2}"]
    assert all("such as one of one, two" in each for each in found.values())
