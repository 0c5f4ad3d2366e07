"""Bytes travel as an iterator of chunks. These turn one into what a library wants, and back."""

from __future__ import annotations

import io
import itertools
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO

Chunks = Iterator[bytes]


def chunks_of(stream: IO[bytes], size: int) -> Chunks:
    return iter(lambda: stream.read(size), b"")


def take(chunks: Chunks, size: int) -> tuple[bytes, bool]:
    """At least `size` bytes, or all that are left, and whether the end was met."""
    taken, total = [], 0
    for chunk in chunks:
        taken.append(chunk)
        if (total := total + len(chunk)) >= size:
            return b"".join(taken), False
    return b"".join(taken), True


def peek(chunks: Chunks, size: int) -> tuple[bytes, Chunks]:
    """The first bytes, and all the chunks again."""
    head, _ = take(chunks, size)
    return head, itertools.chain([head] if head else [], chunks)


class ChunkFile:
    """A file that can only be read forwards."""

    closed = False

    def __init__(self, chunks: Chunks) -> None:
        self._chunks, self._rest, self._position = chunks, memoryview(b""), 0
        self.last_read = b""

    def close(self) -> None:
        pass

    def seekable(self) -> bool:
        return False

    def read(self, size: int) -> bytes:
        parts = []
        while size and (self._rest or self._refill()):
            parts.append(self._rest[:size])
            self._rest, size = self._rest[size:], size - len(parts[-1])
        self.last_read = b"".join(parts)
        self._position += len(self.last_read)
        return self.last_read

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence != io.SEEK_SET or offset < self._position:
            raise io.UnsupportedOperation("cannot go back")
        while offset > self._position and self.read(min(offset - self._position, 1 << 20)):
            pass
        return self._position

    def _refill(self) -> bool:
        self._rest = memoryview(next(filter(None, self._chunks), b""))
        return bool(self._rest)


@contextmanager
def on_disk(chunks: Iterable[bytes], name: str) -> Iterator[IO[bytes]]:
    """A temporary copy, for the formats that are read from their end."""
    with tempfile.NamedTemporaryFile(prefix="wikirank-", buffering=0) as copy:
        write_all(chunks, copy, name)
        with open(copy.name, "rb") as file:
            yield file


def write_all(chunks: Iterable[bytes], temporary: IO[bytes], name: str) -> None:
    """Fill an unbuffered file. Only a failure to write is blamed on the temporary folder."""
    for chunk in chunks:
        rest = memoryview(chunk)
        with blaming_the_temporary_folder(name):
            while rest:
                rest = rest[temporary.write(rest) :]


@contextmanager
def blaming_the_temporary_folder(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(
            f"cannot keep a copy of {name} in the temporary folder {tempfile.gettempdir()} "
            f"({error.strerror or error}); make room there, or name another in TMPDIR"
        ) from error
