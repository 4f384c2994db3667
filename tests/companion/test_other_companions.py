"""On a Companion whose insides have changed, the block files alone write right programs."""

import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode._companion.editor import Adopted
from helpers.canvas import SINK, SOURCE, Canvas, carry, platform
from helpers.companion import BLOCKS
from helpers.support import payloads

CODE = "variable_streamcode_code", {"a": 1, "b": 2, "tau": 4}


def test_no_private_method_of_the_companion_is_overridden():
    private = {name for name in vars(Adopted) if name[0] == "_" and name[1] != "_"}
    assert private and not private & set(dir(platform().block_classes["blocks_copy"]))


@pytest.fixture
def changed(monkeypatch):
    """The Companion now lacks one of the methods that `Adopted` extends."""
    monkeypatch.setattr(Adopted, "removed_since", lambda _: None, raising=False)
    for kind in platform().block_classes.values():
        if issubclass(kind, Adopted):
            kind.__bases__ = kind.__bases__[1:]


def pdu_link(folder, **blocks):
    wires = "tick.strobe tx.in", "tx.out air.in", "air.out rx.in", "rx.out sink.store"
    row = {"tick": SOURCE, "sink": SINK, "mtu": ("variable", {"value": 500})}
    row["tx"], row["rx"] = (
        ("streamcode_pdu_encoder", {"mtu": "mtu"}),
        ("streamcode_pdu_decoder", {}),
    )
    row["air"] = "streamcode_pdu_erasure_channel", {"model": "periodic", "burst": 2, "period": 20}
    return Canvas(folder, *wires, **row | blocks)


def test_every_block_loads_and_is_valid_once_its_sizes_are_typed(tmp_path, changed):
    blocks = {f"block_{n}": (each["id"], {}) for n, each in enumerate(BLOCKS)}
    canvas = Canvas(tmp_path, mode="qt_gui", samp_rate=("variable", {"value": 1e6}), **blocks)
    for name in blocks:
        assert not isinstance(canvas[name], Adopted)
        for key in {"packet_bytes", "frame_bytes"} & canvas[name].params.keys():
            assert bool(canvas.errors(name)) == (canvas[name].params[key].value == "")
            canvas.set(name, **{key: 100})
    canvas.update()
    for name in blocks:
        assert all(element.is_port for element, _ in canvas[name].iter_error_messages())
        compile(canvas[name].templates.render("make"), name, "exec")


def test_a_blank_code_is_still_the_flowgraphs(tmp_path, changed):
    graph, sent = pdu_link(tmp_path, mine=CODE).build(), payloads(30)
    graph.set_mtu(600)
    assert graph.tx.code() == graph.rx.code() == sc.design(1, 2, 4)
    assert graph.tx.max_payload() == graph.mine.max_payload(600)
    assert carry(graph, sent) == sent
    with pytest.raises(ValueError, match="Type in one of mine, other"):
        pdu_link(tmp_path, mine=CODE, other=CODE).build()


@pytest.mark.parametrize(
    ("kind", "parameters", "words"),
    [
        ("streamcode_udp_sink", {"port": 0}, "The Port must be from 1 to 65535."),
        ("streamcode_link_sender", {"repair": "fill"}, "give the Bit rate of the modem"),
        ("streamcode_pdu_encoder", {"mtu": 20}, "mtu"),
        (CODE[0], {"a": 9}, "A code needs"),
    ],
)
def test_a_bad_value_is_still_red(tmp_path, changed, kind, parameters, words):
    assert words in "".join(Canvas(tmp_path, bad=(kind, parameters)).errors("bad"))
