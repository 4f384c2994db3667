"""The Python examples of the modems and of a loopback test run, and show what they claim."""

import re
import sys
import wave

import numpy as np
import pytest
from helpers.companion import run, run_python
from helpers.support import ROOT

EXAMPLES = ROOT / "examples/python"


def sound_of(file):
    with wave.open(str(file)) as sound:
        return np.frombuffer(sound.readframes(-1), np.int16), sound.getframerate()


def test_speech_is_heard_better_with_the_code_and_does_not_slip(tmp_path):
    output = run_python(tmp_path, EXAMPLES / "voice_link.py")
    bare, coded = map(float, re.findall(r"([\d.]+)% lost", output))
    assert bare > 2 * coded
    spoken, rate = sound_of(ROOT / "examples/data/speech.wav")
    for name in ("heard_no_fec.wav", "heard_with_code.wav"):
        heard, _ = sound_of(tmp_path / name)
        assert len(heard) / 8000 == pytest.approx(len(spoken) / rate, abs=0.045)
        assert heard.std() > 500 and np.abs(heard.astype(int)).max() < 32767


def test_speech_on_one_channel_of_a_stereo_file_is_sent(tmp_path):
    spoken, rate = sound_of(ROOT / "examples/data/speech.wav")
    with wave.open(str(tmp_path / "right.wav"), "w") as file:
        file.setparams((2, 2, rate, 0, "NONE", ""))
        file.writeframes(np.column_stack([0 * spoken, spoken])[:rate].tobytes())
    run_python(tmp_path, EXAMPLES / "voice_link.py", "right.wav")
    assert sound_of(tmp_path / "heard_with_code.wav")[0].std() > 500


def test_a_file_that_is_no_sound_is_refused(tmp_path):
    (tmp_path / "text.wav").write_text("no sound")
    done = run(tmp_path, sys.executable, EXAMPLES / "voice_link.py", "text.wav", check=False)
    assert done.returncode == 2 and "not a sound file" in done.stdout


@pytest.mark.parametrize(
    ("script", "option", "best"),
    [("loss_curve", "--packets=100", "Soft chain"), ("link_curve", "--seconds=1", "Link with")],
)
def test_a_curve_falls_and_is_drawn(tmp_path, script, option, best):
    lines = run_python(tmp_path, EXAMPLES / f"{script}.py", option, "--doppler=5").splitlines()
    bare, coded = (
        [float(percent) for percent in line[18:].split()[:7]]
        for name in ("No FEC", best)
        for line in [next(line for line in lines if line.startswith(name))]
    )
    assert coded[0] > 10 > coded[-1] and sum(coded[3:]) < sum(bare[3:])
    assert (tmp_path / f"{script}.png").read_bytes().startswith(b"\x89PNG")


def test_the_loopback_test_passes(tmp_path):
    output = run_python(tmp_path, EXAMPLES / "loopback_test.py")
    sent, in_time, recovered = map(int, re.findall(r"\d+", output))
    assert sent >= in_time > 10 * recovered > 5000
