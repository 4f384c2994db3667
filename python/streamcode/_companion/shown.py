"""The fields of a Streaming Code that are only shown: its rate and its largest payload."""

from __future__ import annotations

from typing import Any

USUAL_MTU = 1472


def show_figures(block: Any) -> None:
    for key, text in zip(("rate", "max_payload"), _figures(block), strict=True):
        field = block.params[key]
        field.set_value(text)
        if not hasattr(field, "get_input"):  # the Qt Companion: a list of one takes no typing
            field.dtype, field.default = "enum", text
            field.options.clear()
            field.options[text] = text
        elif isinstance(field.get_input, _Label):
            field.get_input.refresh()
        else:
            field.get_input = _Label(field)
        field.rewrite()


class _Label:
    """Makes a field's row in the GTK dialog, with a label in the place of its entry."""

    def __init__(self, field: Any) -> None:
        self._field, self._make_row = field, field.get_input
        self._label: Any = None

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        row = self._make_row(*arguments, **options)
        name, entry, *_ = row.get_children()  # later releases add the type
        self._label = type(name)(label=self._field.value)
        row.remove(entry)
        row.pack_start(self._label, False, False, 8)
        return row

    def refresh(self) -> None:
        if self._label:
            self._label.set_text(self._field.value)


def _figures(block: Any) -> tuple[str, str]:
    try:
        code = block.evaluate(block.value)  # the flowgraph's copy is stale in an open dialog
    except Exception:
        return "", ""
    limits = [
        (each.namespace["mtu"], each.namespace["checksum"])
        for each in block.parent_flowgraph.iter_enabled_blocks()
        if each.key == "streamcode_pdu_encoder" and each.namespace["code"] == code
    ]
    try:
        mtu, checksum = min((each for each in limits if each[0]), default=(USUAL_MTU, True))
        largest = f"{code.max_payload(mtu, checksum)} at MTU {mtu}"
    except (TypeError, ValueError):
        largest = "none"
    return f"{code.rate} = {float(code.rate):.2f}", largest
