"""The pure-Python receivers of earlier releases, from their archives in tests/golden."""

import importlib
import sys
import types

from gnuradio import streamcode as sc

from helpers.support import GOLDEN

BEFORE_PACK, LATEST = "26b1704", "0bb66e5"
FOLDERS = ("", "blocks", "interface", "link", "reference", "reference/link")


def released(module, release=LATEST):
    """Import a module of a release's `reference`, such as "link.receiver" or "framing_blocks".

    Its codes, channels and checks of arguments are today's, since they need the built module.
    """
    root = f"streamcode_{release}"
    if root not in sys.modules:
        for folder in FOLDERS:
            name = f"{root}/{folder}".rstrip("/").replace("/", ".")
            sys.modules[name] = package = types.ModuleType(name)
            package.__path__ = [str(GOLDEN / "releases" / f"{release}.zip" / folder)]
        for name, today in list(sys.modules.items()):
            inner = name.removeprefix(sc.__name__)
            if inner != name and inner.startswith((".codes", ".channels", "._")):
                sys.modules[root + inner] = today
        sys.modules[root]._native = sc._native
        if release == LATEST:  # whose Python blocks would put a hook into gc.callbacks
            importlib.import_module(f"{root}.blocks.base").gc = types.SimpleNamespace(callbacks=[])
        else:
            later = released("link.receiver")  # which has the same records and options
            sys.modules[f"{root}.link.records"] = sys.modules[f"{root}.link.settings"] = later
    return importlib.import_module(f"{root}.reference.{module}")
