"""The windows of the two Companions, each in a process of its own."""

import importlib.util
import json
import sys

import pytest
from helpers.companion import run, run_python
from helpers.support import ROOT

EXAMPLES = sorted(map(str, ROOT.glob("examples/grc/*.grc")))
OPENING = f"""
import json, os, sys
os.environ["GRC_BLOCKS_PATH"] = {str(ROOT / "grc")!r}
EXAMPLES, WITH_A_CODE = {EXAMPLES}, {str(ROOT / "examples/grc/tutorial_1_erasures.grc")!r}
def leave(*found):
    print("\\nfound", json.dumps(found), flush=True)
    os._exit(0)
sys.excepthook = lambda *error: (sys.__excepthook__(*error), leave())
"""

QT = """
sys.modules["qtpy.QtWebEngineWidgets"] = None  # or it would fetch the wiki
from gnuradio.grc.gui_qt import grc
from gnuradio.grc.gui_qt.components.dialogs import PropsDialog
from gnuradio.grc.main import main

def operate(application):
    window, errors = application.MainWindow, {}
    for file in [*EXAMPLES, WITH_A_CODE]:
        window.open_triggered(file)
        graph = window.currentFlowgraphScene.core
        errors[file] = graph.get_error_messages()
    dialog = PropsDialog(graph.get_block("code"), False)
    fields = lambda: {each.param.key: each for each in dialog.edit_params}
    fields()["b"].setText("4")
    dialog.gui_update()
    rate = fields()["rate"]
    frame_bytes = graph.get_block("channel").params["frame_bytes"].get_evaluated()
    leave(errors, rate.currentText(), rate.isEditable(), frame_bytes)

grc.Application.run, sys.argv = operate, ["gnuradio-companion", "--qt"]
main()
"""

GTK = """
import gi
gi.require_version("Gtk", "3.0"), gi.require_version("PangoCairo", "1.0")
from gi.repository import GLib, Gtk
from gnuradio.grc.main import main

def rows_in(widget):
    if hasattr(widget, "param"):
        yield widget.param.key, widget.get_children()[1]
    for child in getattr(widget, "get_children", list)():
        yield from rows_in(child)

def operate():
    from gnuradio.grc.gui.PropsDialog import PropsDialog
    window = Gtk.Application.get_default().get_windows()[0]
    dialog = PropsDialog(window, window.current_page.flow_graph.get_block("code"))
    rows = dict(rows_in(dialog))
    before, shown = rows["rate"].get_text(), (rows["rate"], rows["max_payload"])
    rows["b"].set_text("4")
    dialog.response(Gtk.ResponseType.APPLY)
    leave(before, *((type(each).__name__, each.get_text()) for each in shown))

GLib.idle_add(operate, priority=GLib.PRIORITY_LOW)
sys.argv = ["gnuradio-companion", WITH_A_CODE]
main()
"""


def found_in(output):
    assert "Traceback" not in output, output
    return json.loads(output.rpartition("\nfound")[2].splitlines()[0])


@pytest.mark.skipif(not importlib.util.find_spec("gnuradio.grc.gui_qt"), reason="before 3.10.10")
def test_the_qt_companion_opens_every_example(tmp_path):
    errors, *figures = found_in(run_python(tmp_path, "-c", OPENING + QT))
    assert errors == {file: [] for file in EXAMPLES}
    assert figures == ["2/3 = 0.67", False, 33 + 4 * 5]


def test_the_figures_of_a_code_take_no_typing_and_follow_apply(tmp_path):
    output = run(
        tmp_path, "xvfb-run", "--auto-servernum", sys.executable, "-c", OPENING + GTK
    ).stdout
    before, rate, payload = found_in(output)
    assert (before, rate) == ("1/2 = 0.50", ["Label", "2/3 = 0.67"])
    assert payload == ["Label", "968 at MTU 1472"]
