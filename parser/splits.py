"""Share one file among tasks, so that each record is read by exactly one.

The rule is Hadoop's. A task skips to the end of the first terminator that starts in its range,
and reads on to the end of the first terminator that starts after its range.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import IO

from wikirank.parser import archive, formats
from wikirank.parser.bz2_blocks import BlockReader
from wikirank.parser.model import MAX_RECORD_BYTES, ParseError, Source

BLOCK_BYTES = 2 << 20

Pieces = Iterator[tuple[int, bytes]]  # content, each piece with the offset at which it is stored


def below_host(path: str) -> str:
    """A URI's path. Hadoop fills in the name node, so only this part compares."""
    return re.sub(r"^\w+:(//[^/]*)?", "", path)


def splittable(source: Source) -> bool:
    """Whether a task can start in the middle of this file."""
    return source.compression in (None, "bz2") and not source.recode


def read_split(path: str, source: Source, start: int, end: int) -> Iterator[bytes]:
    """The blocks of whole records that belong to the bytes [start, end) of a local file."""
    if start >= end:
        return
    with open(path, "rb") as file:
        if splittable(source):
            pieces = (
                BlockReader(file, source.name).blocks(start, end)
                if source.compression
                else _plain_pieces(file, start, end)
            )
            chunks = _own_share(pieces, formats.load(source.format).TERMINATOR, start, end)
            yield from whole_records(chunks, source)
        elif start == 0:
            yield from whole_records(archive.unpack(file, source), source)


def whole_records(chunks: Iterable[bytes], source: Source) -> Iterator[bytes]:
    """Regroup chunks into blocks that end with a terminator, as all but the last one do."""
    terminator = formats.load(source.format).TERMINATOR
    pending = bytearray()
    whole = 0  # how much of it is whole records
    for chunk in chunks:
        for at in range(0, len(chunk), BLOCK_BYTES):
            searched = max(whole, len(pending) - len(terminator) + 1)
            pending += chunk[at : at + BLOCK_BYTES]
            first = pending.find(terminator, searched)
            if (first if first >= 0 else len(pending)) - whole > MAX_RECORD_BYTES:
                raise _too_long(pending[whole : whole + 80], source)
            if first >= 0:
                whole = pending.rfind(terminator, first) + len(terminator)
            if whole >= BLOCK_BYTES:
                yield bytes(memoryview(pending)[:whole])
                pending, whole = pending[whole:], 0
    if pending:
        yield bytes(pending)


def _too_long(beginning: bytearray, source: Source) -> ParseError:
    return ParseError(
        f"{source.name}: the record that begins {beginning.decode(errors='replace').strip()!r} "
        f"is longer than the limit of {MAX_RECORD_BYTES >> 20} MiB"
    )


def _plain_pieces(file: IO[bytes], start: int, end: int) -> Pieces:
    """The file from `start` on, with no piece lying across `end`."""
    offset = file.seek(start)
    while piece := file.read(
        min(BLOCK_BYTES, end - offset) if offset < end else archive.STORED_CHUNK_BYTES
    ):
        yield offset, piece
        offset += len(piece)


def _own_share(pieces: Pieces, terminator: bytes, start: int, end: int) -> Iterator[bytes]:
    opening, closing = _Search(terminator), _Search(terminator)
    skipping = start > 0
    for offset, piece in pieces:
        stop = closing.feed(piece) if offset >= end else None
        begin = opening.feed(piece) if skipping else 0
        if begin is not None:
            skipping = False
            yield piece[begin:stop]
        if stop is not None:
            return


class _Search:
    """Looks for the first terminator in a run of pieces, even one that lies across several."""

    def __init__(self, terminator: bytes) -> None:
        self._terminator, self._before = terminator, b""

    def feed(self, piece: bytes) -> int | None:
        """Where in this piece the terminator ends, if it does."""
        data = self._before + piece
        at = data.find(self._terminator)
        if at >= 0:
            return at + len(self._terminator) - len(self._before)
        self._before = data[-len(self._terminator) :]
        return None
