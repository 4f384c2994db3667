"""With a key, strangers can neither read the link nor write to it."""

import codecs
import os
import sys

import pytest
from gnuradio import streamcode as sc
from gnuradio.streamcode.interface.link_settings import ReceiverOptions
from helpers.link_support import (
    KEY,
    Link,
    each_implementation,
    each_pairing,
    erase_data,
    lose,
    reference,
)
from nacl.bindings import crypto_aead_chacha20poly1305_ietf_decrypt as decrypt

OTHER_KEY = bytes(32)


def nonce_of(frame):
    """Of a frame with no link id, whose length takes one byte."""
    return frame.data[2:14]


@each_pairing
def test_a_sealed_link_repairs_and_shows_nothing(ends):
    link = Link(ends.Sender(key=KEY), ends.Receiver(key=KEY, report=True), [erase_data(every=10)])
    assert link.stream(50).settle().missing == []
    seen = b"".join(frame.data for frame in link.frames + link.reports)
    assert not any(sent.payload[:8] in seen for sent in link.sent.values())
    assert link.sender.session.to_bytes(4, "big") not in seen
    assert link.sender.stats.reports == len(link.reports) > 0


@each_implementation
def test_the_seal_is_the_aead_of_rfc_8439(ends):
    sealed, plain = (ends.Sender(key=key, session=5).send(b"hello", 0)[0] for key in (KEY, None))
    assert decrypt(sealed[14:], sealed[:2], sealed[2:14], KEY) == plain[2:-4]


@each_implementation
def test_no_nonce_repeats_across_restarts_senders_and_directions(ends):
    frames = []
    for _ in range(30):
        sender, receiver = ends.Sender(key=KEY, session=1), ends.Receiver(key=KEY, report=True)
        link = Link(sender, receiver, [lose(0.2)]).stream(10, (20,)).settle()
        frames += link.frames + link.reports
    assert len(set(map(nonce_of, frames))) == len(frames) > 300


@each_implementation
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_no_nonce_repeats_after_a_fork(ends):
    link = Link(ends.Sender(key=KEY), ends.Receiver(key=KEY, report=True), [lose(0.2)])
    link.stream(10, (20,)).settle()

    def go_on():
        frames, reports = len(link.frames), len(link.reports)
        link.stream(30, (20,)).settle()
        assert link.reports[reports:]
        return {nonce_of(each).hex() for each in link.frames[frames:] + link.reports[reports:]}

    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            os.write(writing, " ".join(go_on()).encode())
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading) as pipe:
        of_child = pipe.read().split()
    os.waitpid(child, 0)
    assert len(of_child) > 30 and go_on().isdisjoint(of_child)


@each_pairing
@pytest.mark.parametrize(
    ("sent_with", "opened_with", "words"),
    [
        (KEY, None, "this receiver has no key"),
        (None, KEY, "their sender has no key"),
        (KEY, OTHER_KEY, "their sender has another key"),
    ],
    ids=["missing-here", "missing-there", "wrong"],
)
def test_a_wrong_or_missing_key_is_named_once(ends, sent_with, opened_with, words, caplog):
    sender = ends.Sender(key=sent_with, mtu=300, pad=True)
    link = Link(sender, ends.Receiver(key=opened_with, report=True)).stream(10).settle()
    assert link.receiver.stats == sc.link.ReceiverStats(unauthentic=len(link.frames))
    (line,) = caplog.messages
    assert words in line


@each_implementation
def test_neither_direction_takes_the_other_s_frames(ends):
    link = Link(ends.Sender(key=KEY), ends.Receiver(key=KEY, report=True)).stream(5).settle()
    assert link.receiver.receive(link.reports[0].data, link.now) == []
    assert link.sender.feedback(link.frames[0].data, link.now) == []
    assert link.receiver.stats.foreign == link.sender.stats.ignored_reports == 1


def test_the_key_is_in_no_repr():
    assert "key" not in repr(ReceiverOptions(key=KEY))


def test_the_reference_needs_pynacl_only_with_a_key(monkeypatch):
    monkeypatch.setitem(sys.modules, "nacl", None)
    assert Link(reference.Sender(), reference.Receiver()).stream(1).numbers == [0]
    with pytest.raises(ImportError, match="install python3-nacl"):
        reference.Sender(key=KEY)


@pytest.mark.parametrize(
    "content",
    [
        KEY,
        KEY.hex().encode(),
        KEY.hex().upper().encode() + b"\r\n",
        KEY.hex(" ").encode(),
        codecs.BOM_UTF8 + KEY.hex().encode() + b"\n",
        (KEY.hex() + "\r\n").encode("utf-16"),
    ],
)
def test_a_key_file_has_bytes_or_digits(tmp_path, content):
    (tmp_path / "key").write_bytes(content)
    assert sc.link.load_key(tmp_path / "key") == KEY


@pytest.mark.parametrize(
    "content",
    [b"", KEY[:31], KEY + b"ab", b"c0ffee" * 11, b"c0ffee" * 10 + b"c0fg", b"c0ffee" * 10**6],
    ids=len,
)
def test_a_bad_key_file_is_refused_and_never_quoted(tmp_path, content):
    (tmp_path / "key").write_bytes(content)
    with pytest.raises(ValueError, match=r"32 bytes, or 64 hexadecimal digits.*keygen") as caught:
        sc.link.load_key(tmp_path / "key")
    assert "c0ffee" not in str(caught.value)


def test_a_key_file_that_cannot_be_read_says_why(tmp_path):
    with pytest.raises(ValueError, match="No such file"):
        sc.link.load_key(tmp_path / "absent")
    with pytest.raises(ValueError, match="Is a directory"):
        sc.link.load_key(tmp_path)
