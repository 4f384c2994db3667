"""The one place that writes a user's file: whole, or not at all."""

import contextlib
import errno
import os
import re
import stat
import sys
from collections.abc import Iterator
from typing import BinaryIO

from ._text import FilePath


def write_whole(path: FilePath, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one as it was."""
    with _blaming(path):
        if _is_stream(path):
            with open_to_append(path) as stream:
                stream.write(data)
        else:
            with _draft(path, data) as draft:
                os.replace(draft, os.path.realpath(path))


def write_new(path: FilePath, data: bytes, mode: int = 0o666) -> None:
    """Make a file that does not exist yet. A failure leaves none."""
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
    try:
        with _blaming(path), open(descriptor, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(descriptor)
    except BaseException:
        os.unlink(path)
        raise


def check_writable(path: FilePath) -> None:
    """Raise the OSError that `write_whole` would, as far as it can be known. Change nothing."""
    with _blaming(path):
        if not _is_stream(path):
            with _draft(path, b"\n"):
                pass
        elif not stat.S_ISFIFO(os.stat(path).st_mode):  # to close a pipe would end its reader
            with open_to_append(path) as stream:
                os.write(stream.fileno(), b"")


def open_to_append(path: FilePath) -> BinaryIO:
    """What this process already writes to is not opened again, so that both keep one position."""
    if (descriptor := own_descriptor(path)) is None:
        return open(path, "ab")
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    return open(descriptor, "wb", closefd=False)


def own_descriptor(path: FilePath) -> int | None:
    """Return N for /dev/fd/N, and 1 or 2 for any name of standard output or standard error."""
    named = re.fullmatch(r"/(?:dev|proc/\w+)/fd/(\d{1,9})", os.fsdecode(os.path.abspath(path)))
    for descriptor in [int(named[1])] if named else [1, 2]:
        with contextlib.suppress(OSError):
            if os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return descriptor
    return None


def _is_stream(path: FilePath) -> bool:
    """Whether it cannot be replaced: a device, a pipe, or whatever /dev/stdout stands for."""
    if os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/self/fd/")):
        return True
    return os.path.exists(path) and (not os.path.isfile(path) or own_descriptor(path) is not None)


@contextlib.contextmanager
def _draft(path: FilePath, data: bytes) -> Iterator[str]:
    """A temporary file beside the target, with the target's permissions and owner."""
    if not os.path.basename(path):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    try:
        old = os.stat(path)
        os.close(os.open(path, os.O_WRONLY))  # a file that is read-only is not replaced
    except FileNotFoundError:
        old = None
    folder = os.path.dirname(os.path.realpath(path))
    draft = os.path.join(folder, f".streamcode-{os.urandom(8).hex()}")
    write_new(draft, data, 0o600 if old else 0o666)
    try:
        if old:
            with contextlib.suppress(OSError):  # not every file system has permissions
                os.chmod(draft, stat.S_IMODE(old.st_mode))
                os.chown(draft, old.st_uid, old.st_gid)
        yield draft
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(draft)


@contextlib.contextmanager
def _blaming(path: FilePath) -> Iterator[None]:
    """An error names the user's file, and not the temporary one or none."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
