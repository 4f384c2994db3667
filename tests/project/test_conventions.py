"""What the users and the packagers of an out-of-tree module expect of it."""

import json

import yaml
from gnuradio.streamcode.cli.doctor import build_record
from helpers.companion import run
from helpers.support import ROOT


def test_the_manifest_has_the_keys_of_the_template_and_this_version():
    manifest = yaml.safe_load((ROOT / "MANIFEST.yml").read_text())
    assert manifest["version"] == build_record()["version"]
    assert manifest.keys() >= {"title", "brief", "author", "gr_supported_version", "file_format"}


def test_ctest_has_every_folder_of_tests(tmp_path):
    run(tmp_path, "cmake", "-G", "Ninja", "-S", ROOT, "-B", "build")
    listed = json.loads(run(tmp_path / "build", "ctest", "--show-only=json-v1").stdout)
    folders = {path.parent.name for path in ROOT.glob("tests/*/test_*.py")}
    assert {test["name"] for test in listed["tests"]} >= {"cpp", "import", *folders}
