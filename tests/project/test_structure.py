"""The stubs describe the C++ module as it is, and the folders depend one way."""

import ast
import inspect
import re

import pytest
from gnuradio.streamcode import _native
from helpers.support import ROOT

STUBS = ROOT / "python/streamcode/_native"
PACKAGE = ROOT / "python/streamcode"


def table(prefix):
    """What each folder may use, as the tables of docs/architecture.md have it."""
    page = (ROOT / "docs/architecture.md").read_text()
    rows = re.findall(rf"^\| `{prefix}/([\w/]+)` \|.*\|(.*)\|$", page, re.MULTILINE)
    return {folder: set(re.findall(r"`([\w/]+)`", uses)) for folder, uses in rows}


@pytest.mark.parametrize("prefix", ["lib", "python/streamcode"])
def test_a_folder_uses_only_those_above_it(prefix):
    above = set()
    for folder, uses in table(prefix).items():
        assert uses <= above, folder
        above.add(folder)
    assert len(above) > 8


def test_the_folders_of_lib_keep_to_the_table():
    uses = table("lib")
    for source in (ROOT / "lib").glob("*/**/*.*"):
        folder, text = source.parent.relative_to(ROOT / "lib").as_posix(), source.read_text()
        included = set(re.findall(r'#include "([\w/]+)/', text))
        assert included <= {folder, "common", *uses[folder]}, source
        assert folder == "blocks" or not re.search(r"#include <(pmt|gnuradio/(?!streamcode))", text)


def imported(source):
    """The first name under the package of each relative import."""
    inside = source.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(source.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = [*inside[: len(inside) + 1 - node.level], *(node.module or "").split(".")]
            yield from ([*filter(None, module), name.name][0] for name in node.names)


def test_the_python_folders_keep_to_the_table():
    uses = table("python/streamcode")
    helpers = {path.stem for path in PACKAGE.glob("_*.py")} - uses.keys() | {"_native"}
    gathering = {"__init__.py", "__main__.py", "link/__init__.py"}
    for source in PACKAGE.rglob("*.py"):
        path = source.relative_to(PACKAGE)
        part = path.parts[0].removesuffix(".py")
        if path.as_posix() not in gathering:
            allowed = helpers if part in helpers else {part, *helpers, *uses[part]}
            assert set(imported(source)) <= allowed, path
        assert not re.search(r"(?m)^ *(from|import) gnuradio\b.*streamcode", source.read_text())


def declared(body):
    """The stub of each name, but for the aliases that only the stubs have."""
    found = {}
    for node in body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef):
            found.setdefault(node.name, node)
        elif isinstance(node, ast.AnnAssign) and ast.unparse(node.annotation) != "TypeAlias":
            found[node.target.id] = node
    return found


def bound(owner):
    """A class with no constructor has one of pybind11's, which only refuses."""
    return {
        name: getattr(owner, name)
        for name in vars(owner)
        if not name.startswith(("__", "_pybind11"))
        or (name == "__init__" and "->" in getattr(owner, name).__doc__)
    }


def check_type(stub, real, where):
    """Containers and arrays are spelt differently by each release of pybind11."""
    if re.fullmatch(r"int|float|bool|bytes|None|gnuradio\.streamcode\._native\.[\w.]+", real):
        named = ast.unparse(stub).removesuffix(" | None")  # a pointer may be None, unsaid
        assert named.rpartition(".")[2] == real.rpartition(".")[2], where


def check_function(stub, function, where):
    """pybind11 gives a function's signature as the first line of its docstring."""
    listed, result = re.match(r"\w*\((.*)\) -> (.*)", function.__doc__).groups()
    real = re.findall(r"(\w+): (.*?)(?: = .*?)?(?=, \*|, \w+: |$)", listed)
    named = [*stub.args.args, *stub.args.kwonlyargs]
    arguments = [*stub.args.posonlyargs, *named]
    assert len(arguments) == len(real), where
    for argument, (name, kind) in zip(arguments, real, strict=True):
        if argument.arg != "self":
            assert argument not in named or argument.arg == name, where
            check_type(argument.annotation, kind, where)
    check_type(stub.returns, result, where)


def check_scope(body, owner):
    stubs, members = declared(body), bound(owner)
    for name in [name for name, member in members.items() if inspect.ismodule(member)]:
        check_scope(ast.parse((STUBS / f"{name}.pyi").read_text()).body, members.pop(name))
    assert stubs.keys() == members.keys(), owner
    for name, stub in stubs.items():
        member, where = members[name], f"{owner.__name__}.{name}"
        if isinstance(stub, ast.ClassDef):
            check_scope(stub.body, member)
        elif isinstance(stub, ast.FunctionDef):
            check_function(stub, getattr(member, "fget", member), where)
        else:
            assert not callable(member), where


def test_the_stubs_are_those_of_the_module():
    check_scope(ast.parse((STUBS / "__init__.pyi").read_text()).body, _native)
