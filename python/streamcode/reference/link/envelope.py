"""What surrounds the body of every frame: its kind, its length, and its checksum or seal."""

import contextlib
import secrets
import zlib
from typing import NamedTuple

from .fields import Dropped, Reader, require, varints

VERSION, SEALED, YOUNG, HAS_LINK_ID = 2, 0x20, 0x10, 0x08
CRC_BYTES, NONCE_BYTES, TAG_BYTES = 4, 12, 16
MAX_BODY_BYTES = 65_507

OTHER_LINK = "Dropping frames of another link id."
NEEDS_KEY = "Dropping frames that are sealed with a key: this receiver has no key."
LACKS_KEY = "Dropping frames that are not sealed: their sender has no key."
WRONG_KEY = (
    "Dropping frames that this key does not open: their sender has another key, or they are "
    "damaged."
)


class Opened(NamedTuple):
    kind: int
    body: bytes
    young: bool


class Envelope:
    def __init__(self, link_id: int, key: bytes | None) -> None:
        self._link_id = link_id
        self._cipher = None if key is None else Cipher(key)

    def margin(self, mtu: int) -> int:
        """The most that an envelope adds to a body."""
        return len(self._head(0, mtu)) + (NONCE_BYTES + TAG_BYTES if self._cipher else CRC_BYTES)

    def wrap(self, kind: int, body: bytes, young: bool = False) -> bytes:
        head = self._head(kind | YOUNG * young, len(body))
        return head + (self._cipher.seal(head, body) if self._cipher else body + _crc(head + body))

    def open(self, frame: bytes) -> Opened:
        """Return what was wrapped, or raise Dropped."""
        return self._open(Reader(frame))

    def open_all(self, frames: bytes) -> list[Opened]:
        """Open the first frame or raise Dropped, and then as many more as follow it."""
        fields = Reader(frames)
        opened = [self._open(fields)]
        with contextlib.suppress(Dropped):
            while True:
                opened.append(self._open(fields))
        return opened

    def _open(self, fields: Reader) -> Opened:
        flags, link_id, head, body = _cut(fields)
        sealed = bool(flags & SEALED)

        def refusal(counter: str, notice: str) -> Dropped:
            is_noise = sealed and not _ends_cleanly(fields, link_id)
            return Dropped("corrupt") if is_noise else Dropped(counter, notice)

        if link_id != self._link_id:
            raise refusal("foreign", OTHER_LINK)
        if sealed != bool(self._cipher):
            raise refusal("unauthentic", NEEDS_KEY if sealed else LACKS_KEY)
        plain = self._cipher.unseal(head, body) if self._cipher else body
        if plain is None:
            raise refusal("unauthentic", WRONG_KEY)
        return Opened(flags & 7, plain, bool(flags & YOUNG))

    def _head(self, flags: int, length: int) -> bytes:
        flags |= VERSION << 6 | SEALED * bool(self._cipher)
        if self._link_id:
            return bytes([flags | HAS_LINK_ID]) + varints(self._link_id, length)
        return bytes([flags]) + varints(length)


class Cipher:
    """ChaCha20-Poly1305 of RFC 8439, from PyNaCl. A sealed text is nonce, cipher text and tag."""

    def __init__(self, key: bytes) -> None:
        try:
            from nacl import bindings, exceptions
        except ImportError:
            raise ImportError(
                "With a key, the reference link needs PyNaCl: install python3-nacl, or use "
                "streamcode.link."
            ) from None
        self._encrypt = bindings.crypto_aead_chacha20poly1305_ietf_encrypt
        self._decrypt = bindings.crypto_aead_chacha20poly1305_ietf_decrypt
        self._failure = exceptions.CryptoError
        self._key = key

    def seal(self, head: bytes, body: bytes) -> bytes:
        nonce = secrets.token_bytes(NONCE_BYTES)  # a counter would repeat in a copy, as after fork
        return nonce + self._encrypt(body, head, nonce, self._key)

    def unseal(self, head: bytes, sealed: bytes) -> bytes | None:
        try:
            return self._decrypt(sealed[NONCE_BYTES:], head, sealed[:NONCE_BYTES], self._key)
        except self._failure:
            return None


def _cut(fields: Reader) -> tuple[int, int, bytes, bytes]:
    """Take a frame's flags, link id, head and body. A seal is not checked, but a CRC is."""
    start, flags = fields.at, fields.fixed(1)
    require(flags >> 6 == VERSION)
    link_id = fields.varint(2**32 - 1) if flags & HAS_LINK_ID else 0
    length = fields.varint(MAX_BODY_BYTES)
    head = fields.data[start : fields.at]
    body = fields.take(NONCE_BYTES + length + TAG_BYTES if flags & SEALED else length)
    require(flags & SEALED or fields.take(CRC_BYTES) == _crc(head + body))
    return flags, link_id, head, body


def _ends_cleanly(fields: Reader, link_id: int) -> bool:
    """Whether only more sealed frames and zeros follow, as seldom happens in noise."""
    end = fields.at
    with contextlib.suppress(Dropped):
        while (cut := _cut(fields))[0] & SEALED and cut[1] == link_id:
            end = fields.at
    return not any(fields.data[end:])


def _crc(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(CRC_BYTES, "big")
