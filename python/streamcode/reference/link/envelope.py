"""What surrounds the body of every frame: its kind, its length, and its checksum or seal."""

from __future__ import annotations

import secrets
import zlib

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

    def open(self, frame: bytes) -> tuple[int, bytes, bool]:
        """Return what was wrapped, or raise Dropped."""
        fields = Reader(frame)
        flags = fields.fixed(1)
        require(flags >> 6 == VERSION)
        link_id = fields.varint(2**32 - 1) if flags & HAS_LINK_ID else 0
        length = fields.varint(MAX_BODY_BYTES)
        head, sealed = frame[: fields.at], bool(flags & SEALED)
        body = fields.take(NONCE_BYTES + length + TAG_BYTES if sealed else length)
        require(sealed or fields.take(CRC_BYTES) == _crc(head + body))

        def refusal(counter: str, notice: str) -> Dropped:
            is_noise = sealed and any(fields.rest())  # which seldom states its own length
            return Dropped("corrupt") if is_noise else Dropped(counter, notice)

        if link_id != self._link_id:
            raise refusal("foreign", OTHER_LINK)
        if sealed != bool(self._cipher):
            raise refusal("unauthentic", NEEDS_KEY if sealed else LACKS_KEY)
        plain = self._cipher.unseal(head, body) if self._cipher else body
        if plain is None:
            raise refusal("unauthentic", WRONG_KEY)
        return flags & 7, plain, bool(flags & YOUNG)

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
        self._key, self._count = key, secrets.randbits(8 * NONCE_BYTES)

    def seal(self, head: bytes, body: bytes) -> bytes:
        self._count = (self._count + 1) % 256**NONCE_BYTES
        nonce = self._count.to_bytes(NONCE_BYTES, "big")
        return nonce + self._encrypt(body, head, nonce, self._key)

    def unseal(self, head: bytes, sealed: bytes) -> bytes | None:
        try:
            return self._decrypt(sealed[NONCE_BYTES:], head, sealed[:NONCE_BYTES], self._key)
        except self._failure:
            return None


def _crc(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(CRC_BYTES, "big")
