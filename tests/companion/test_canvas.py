"""The habits of the Companion's users: dropping blocks in, sliders, Bypass and hier blocks."""

import ast
import re

import pytest
import yaml
from gnuradio import streamcode as sc
from helpers.canvas import BYTES_IN, BYTES_OUT, SINK, SOURCE, Canvas, carry, platform
from helpers.companion import BLOCKS
from helpers.flowgraph import Sink, finish, post
from helpers.support import GOLDEN, payloads

CODE, ENCODER, CHANNEL, DECODER = (
    "variable_streamcode_code",
    "streamcode_pdu_encoder",
    "streamcode_pdu_erasure_channel",
    "streamcode_pdu_decoder",
)
STREAM_ENCODER, STREAM_CHANNEL, STREAM_DECODER = (
    each.replace("pdu", "stream") for each in (ENCODER, CHANNEL, DECODER)
)
SMALL = CODE, {"a": 1, "b": 2, "tau": 4}


def variable(value):
    return "variable", {"value": value}


def pdu_link(folder, **blocks):
    wires = "tick.strobe tx.in", "tx.out air.in", "air.out rx.in", "rx.out sink.store"
    row = {"tick": SOURCE, "tx": (ENCODER, {}), "rx": (DECODER, {}), "sink": SINK}
    row["air"] = CHANNEL, {"model": "periodic", "burst": 2, "period": 20}
    return Canvas(folder, *wires, "rx.stats report.store", report=SINK, **row | blocks)


def stream_link(folder, **blocks):
    row = {
        "source": ("blocks_vector_source_x", {"type": "byte", "vector": "range(250)"}),
        "head": ("blocks_head", {"type": "byte", "num_items": 20_000}),
        "tx": (STREAM_ENCODER, {"packet_bytes": 100}),
        "copy": ("blocks_copy", {"type": "byte"}),
        "air": (STREAM_CHANNEL, {"model": "periodic", "burst": 2, "period": 20}),
        "rx": (STREAM_DECODER, {"packet_bytes": 100}),
        "sink": ("blocks_vector_sink_x", {"type": "byte"}),
    }
    wires = map("{}.0 {}.0".format, row, list(row)[1:])
    return Canvas(folder, *wires, **row | blocks)


def test_three_blocks_dropped_in_share_their_code(tmp_path):
    canvas, sent = pdu_link(tmp_path, mine=SMALL), payloads(30)
    assert canvas["rx"].params["code"].get_evaluated() == sc.design(1, 2, 4)
    graph = canvas.set("mine", id="renamed").build()
    assert carry(graph, sent) == sent
    assert graph.tx.stats().fillers == 4
    assert canvas["tx"].export_data()["parameters"]["code"] == ""


def test_with_two_codes_a_coder_is_red_until_it_names_one(tmp_path):
    canvas = pdu_link(tmp_path, one=SMALL, two=(CODE, {}))
    (error,) = canvas.errors("tx")
    assert "Type it in, such as one of one, two" in error
    assert canvas.set("tx", code="two").errors("tx") == []


def test_the_code_block_shows_its_rate_and_largest_payload(tmp_path):
    def shown():
        fields = canvas.update()["code"].params
        return fields["rate"].get_evaluated(), fields["max_payload"].get_evaluated()

    canvas = pdu_link(tmp_path, code=(CODE, {}))
    assert shown() == ("1/2 = 0.50", "726 at MTU 1472")
    canvas.set("code", a=1, b=2, tau=4).set("tx", mtu=500)
    assert shown() == ("2/3 = 0.67", f"{sc.design(1, 2, 4).max_payload(500)} at MTU 500")
    canvas.set("code", a=3)
    assert shown() == ("", "")


@pytest.mark.parametrize("code", [{}, {"code": SMALL}], ids=["default", "variable"])
def test_the_stream_channel_takes_its_frame_from_the_encoder(tmp_path, code):
    graph = stream_link(tmp_path, **code).build()
    graph.run()
    assert list(graph.sink.data()) == list(range(250)) * 80
    assert graph.rx.stats().recovered == 20


def test_without_its_coders_the_stream_channel_erases_packets(tmp_path):
    canvas = stream_link(tmp_path)
    assert canvas["tx"].set_bypassed() and canvas["rx"].set_bypassed()
    graph = canvas.build()
    graph.run()
    assert [tag.offset for tag in graph.sink.tags()][:3] == [0, 100, 2000]


def test_a_frame_size_that_would_give_wrong_bytes_is_red(tmp_path):
    wires = "source.0 tx.0", "tx.0 air.0", "air.0 sink.0"
    blocks = {"tx": (STREAM_ENCODER, {}), "air": (STREAM_CHANNEL, {"frame_bytes": 2400})}
    canvas = Canvas(tmp_path, *wires, source=BYTES_IN, sink=BYTES_OUT, code=(CODE, {}), **blocks)
    assert canvas.errors("air") == []
    (error,) = canvas.set("code", a=1, b=2, tau=4).errors("air")
    assert "Frame is 2400 bytes, but tx writes frames of 1800" in error
    in_hier_block = Canvas(tmp_path, mode="hb", air=(STREAM_CHANNEL, {}))
    assert "code.coded_size" in in_hier_block.errors("air")[0]


@pytest.mark.parametrize(
    ("bypassed", "missing"), [(["tx", "rx"], 4), (["air"], 0), (["tx", "air", "rx"], 0)], ids=str
)
def test_bypass(tmp_path, bypassed, missing, capfd):
    canvas, sent = pdu_link(tmp_path, code=(CODE, {"a": "a"}), a=variable(4)), payloads(30)
    assert all(canvas[name].set_bypassed() for name in bypassed)
    graph = canvas.build()
    capfd.readouterr()
    graph.set_a(3)
    assert carry(graph, sent) == [each for n, each in enumerate(sent) if n % 20 >= missing / 2]
    assert capfd.readouterr() == ("", "")

    for name in bypassed:
        canvas[name].state = "enabled"
    assert carry(canvas.build(), sent) == sent


@pytest.mark.parametrize("implementation", ["cpp", "python"])
def test_sliders_change_the_code_and_the_mtu(tmp_path, implementation, capfd):
    sliders = {
        name: variable(value) for name, value in {"a": 4, "b": 8, "tau": 11, "mtu": 0}.items()
    }
    canvas = pdu_link(tmp_path, code=(CODE, {"a": "a", "b": "b", "tau": "tau"}), **sliders)
    canvas.set("tx", mtu="mtu", implementation=implementation)
    graph, out = canvas.set("rx", implementation=implementation).build(), Sink()
    graph.msg_connect(graph.rx, "out", out, "in")
    graph.msg_disconnect(graph.tick, "strobe", graph.tx, "in")
    graph.start()
    moves, sent = [("a", 2), ("tau", 8), ("b", 9), ("b", 3), ("mtu", 5), ("mtu", 90)], payloads(60)
    for step, (slider, value) in enumerate(moves):
        post(graph.tx, sent[10 * step :][:10])
        getattr(graph, f"set_{slider}")(value)
    finish(graph.tx)
    out.wait_for(len(sent))
    graph.stop()
    graph.wait()
    assert out.payloads == sent
    assert graph.tx.max_payload() == sc.design(2, 3, 8).max_payload(90)
    refusals = re.findall(r"(\w+) :warning: Did not change. (.{12})", "".join(capfd.readouterr()))
    assert refusals == [("code", "A code needs"), ("tx", "An MTU of 5 ")]


def test_a_block_that_cannot_change_says_so(tmp_path, capfd):
    canvas = stream_link(tmp_path, code=(CODE, {"a": "a"}), a=variable(4))
    canvas.build().set_a(3)
    lines = re.findall(
        r"(\w+) :warning: Did not change. (\w+).* is fixed", "".join(capfd.readouterr())
    )
    assert sorted(lines) == [("air", "Frame"), ("rx", "Code"), ("tx", "Code")]


def variants(block):
    """The block with its defaults, and with each other option of each list."""
    yield {}
    for field in block["parameters"]:
        if field.get("dtype") == "enum":
            yield from ({field["id"]: option} for option in field["options"])


@pytest.mark.parametrize("block", BLOCKS, ids=lambda block: block["id"])
def test_every_field_follows_a_variable_of_any_keywords_name(tmp_path, block):
    """The Companion puts `self.` before each variable's name in a callback, even a keyword."""
    fields = [each["id"] for each in block["parameters"] if each.get("dtype") != "enum"]
    fields = [key for key in fields if key not in ("rate", "max_payload", "gui_hint")]
    keywords = set(re.findall(r"(\w+)=", yaml.safe_dump(block["templates"], width=10**6)))
    names = {*fields, *keywords, *(f"{key}_knob" for key in fields)}
    canvas = Canvas(tmp_path, it=(block["id"], {}), **{name: variable(1) for name in names})
    for key in fields:
        canvas["it"].params[key].set_value(f"str({key}_knob)")
    for options in variants(block):
        generator = platform().Generator(canvas.set("it", **options).update().graph, str(tmp_path))
        for name, callbacks in generator._callbacks().items():
            own = [each for each in callbacks if re.search(r"\bit\b|set_it\b", each)]
            for callback in own:
                ast.parse(callback)
                assert callback.startswith(("with _companion.changing", "_companion.cannot"))
            key = name.removesuffix("_knob")
            if key != name and canvas["it"].params[key].hide != "all":
                assert own, f"{key} ignores its variable in silence, with {options}"


def test_keywords_and_attributes_in_the_users_own_expressions(tmp_path, capfd):
    blocks = {name: variable(value) for name, value in {"a": 4, "tau": 11, "repeat": True}.items()}
    (tmp_path / "trace.txt").write_text("0 1 1 0")
    canvas = pdu_link(tmp_path, code=SMALL, size=variable(100), **blocks)
    canvas.set("tx", code="streamcode.design(a=4, b=8, tau=tau)", mtu="code.frame_size(size)")
    canvas.set("rx", code="(4, 8, tau)")
    canvas.set("air", model="trace", trace_file=tmp_path / "trace.txt", repeat="repeat")
    graph = canvas.build()
    graph.set_tau(9)
    graph.set_size(300)
    graph.set_repeat(False)
    assert graph.tx.max_payload() == sc.design(4, 8, 9).max_payload(graph.code.frame_size(300))
    assert "Did not change" not in "".join(capfd.readouterr())


@pytest.mark.parametrize(("default", "tau"), [("None", 11), ("(1, 2, 4)", 4)])
def test_a_code_as_the_parameter_of_a_hier_block(tmp_path, monkeypatch, default, tau):
    pads = {"type": "message"}
    blocks = {
        "inlet": ("pad_source", pads | {"label": "in"}),
        "outlet": ("pad_sink", pads | {"label": "out"}),
    }
    blocks |= {"code": ("parameter", {"value": default}), "tx": (ENCODER, {})}
    hier = Canvas(tmp_path, "inlet.out tx.in", "tx.out outlet.in", mode="hb", **blocks)
    hier.set("options", id=f"coder_{tau}").write()
    described = tmp_path / f"coder_{tau}.block.yml"
    platform().load_block_description(yaml.safe_load(described.read_text()), str(described))

    monkeypatch.setenv("GRC_HIER_PATH", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    row = {"tick": SOURCE, "coder": (f"coder_{tau}", {}), "sink": SINK}
    graph = Canvas(tmp_path, "tick.strobe coder.in", "coder.out sink.store", **row).build()
    graph.tx = graph.coder.tx
    graph.msg_disconnect(graph.tick, "strobe", graph.coder, "in")
    post(graph.tx, [b"x"])
    finish(graph.tx)
    graph.run()
    assert graph.sink.num_messages() == 1 + tau


@pytest.mark.parametrize(
    ("kind", "parameters", "sentence"),
    [
        (CODE, {"a": 9}, "A code needs 1 <= a <= b <= tau <= 128, but a=9, b=8 and tau=11."),
        (CODE, {"construction": "D"}, "Construction D needs b = 2a - 1"),
        (CODE, {"source": "file", "code_file": "none.json"}, "No such file: none.json"),
        (ENCODER, {"mtu": 20}, "An MTU of 20 is too small"),
        (ENCODER, {"code": 7}, "code must be a Code"),
        (DECODER, {"code": (5, 4, 9)}, "A code needs"),
        (DECODER, {"timeout_ms": -1}, "timeout_ms must be from 0 (off)"),
        (STREAM_ENCODER, {"code": "(4, 8)"}, "be a Code"),
        (STREAM_DECODER, {"packet_bytes": 0}, "packet_bytes must be from 1 to 65000, not 0."),
        (CHANNEL, {"alpha": 2}, "alpha is a probability"),
        (CHANNEL, {"model": "object", "model_object": 0.1}, "model must be a Model"),
        (CHANNEL, {"model": "trace"}, "Choose a trace file."),
        (CHANNEL, {"model": "trace", "trace_file": "none.txt"}, "No such file: none.txt"),
        (STREAM_CHANNEL, {"model": "fading", "packets_per_s": 0}, "A stream has no clock"),
        (CHANNEL, {"delay_ms": -1}, "delay_ms must be"),
        ("streamcode_stream_framer", {"code": '"nothing"'}, 'or "none"'),
        ("streamcode_stream_conceal", {"silence": "[1]"}, "one packet of 1200 bytes"),
        ("streamcode_pdu_framer", {"bit_rate": 0}, "bit_rate must be from 1"),
        ("streamcode_traffic_source", {"traffic": "file"}, "Choose a capture"),
        ("streamcode_traffic_sink", {"deadline_ms": -1}, "deadline_ms must be 0 or more"),
        ("streamcode_pdu_to_stream", {"length_tag": "''"}, "needs a name"),
    ],
)
def test_an_error_is_one_sentence(tmp_path, kind, parameters, sentence):
    (error,) = Canvas(tmp_path, bad=(kind, parameters)).errors("bad")
    assert sentence in error
    assert "Assertion" not in error and "evaluate" not in error


def test_a_trace_may_lie_beside_the_flowgraph_or_come_from_the_command_line(tmp_path):
    (tmp_path / "beside.txt").write_text("0 1")
    path = "parameter", {"type": "str", "value": "later.txt"}
    canvas = Canvas(tmp_path, path=path, air=(CHANNEL, {"model": "trace"}))
    for name in ("beside.txt", "path", GOLDEN / "README.md"):
        assert canvas.set("air", trace_file=name).errors("air") == []
