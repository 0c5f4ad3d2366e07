"""Start reading a bz2 file in the middle, as Hadoop does.

A bz2 file is one or more streams, and a stream is

    "BZh" level  (BLOCK crc data)*  END crc  padding to a whole byte

where BLOCK and END are 48-bit markers that may start at any bit. A block needs nothing from the
others, so one that is shifted to a byte boundary and wrapped as a stream of its own can be
unpacked by the standard module. Positions in this file are counted in bits.
"""

from __future__ import annotations

import bisect
import bz2
import os
import re
from collections.abc import Iterator
from typing import IO

from wikirank.parser.model import ParseError

BLOCK, END = 0x314159265359, 0x177245385090
MARKER_BITS, CRC_BITS, HEADER_BITS = 48, 32, 32
MAX_BLOCK_BITS = 900_000 * 24  # that many symbols of at most 20 bits, and their tables
WINDOW_BYTES = 1 << 18


def find_markers(data: bytes) -> list[int]:
    """The bit positions of all that looks like a marker, in order."""
    found = []
    for marker in (BLOCK, END):
        for shift in range(8):
            # However a marker is shifted, it fills five whole bytes after its first.
            middle = (marker << (8 - shift)).to_bytes(7)[1:6]
            at = 0
            while (at := data.find(middle, at + 1)) > 0:
                bit = (at - 1) * 8 + shift
                if _bits(data, bit, MARKER_BITS) == marker:
                    found.append(bit)
    return sorted(found)


def ends_a_stream(tail: bytes) -> bool:
    """Whether these bytes end as a whole bz2 file does."""
    last = len(tail) * 8 - MARKER_BITS - CRC_BITS
    return any(_bits(tail, last - padding, MARKER_BITS) == END for padding in range(8))


def _bits(data: bytes, start: int, count: int) -> int | None:
    """Some bits as a number, or None if they are not all there."""
    end = start + count
    if start < 0 or end > len(data) * 8:
        return None
    return int.from_bytes(data[start // 8 : (end + 7) // 8]) >> (-end % 8) & ((1 << count) - 1)


class BlockReader:
    """The blocks of one open bz2 file."""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self._file, self._name = file, name
        self._size = file.seek(0, os.SEEK_END) * 8
        self._window = range(0)  # the positions that were last searched
        self._markers: list[int] = []  # and what was found there

    def blocks(self, start: int, end: int) -> Iterator[tuple[int, bytes]]:
        """Each block's byte offset and content, from the first in [start, end) to the file's end.

        Past that first block, every bit must be where the format says. A damaged first block is
        passed over like a false marker: the reader of the range before runs into it and fails.
        """
        bit = self._after_header(0) if start == 0 else self._first_block(start * 8, end * 8)
        crc = 0 if start == 0 else None  # a stream's own checksum needs all of its blocks
        while bit < self._size:
            marker, stored_crc = divmod(self._read(bit, MARKER_BITS + CRC_BITS), 1 << CRC_BITS)
            if marker == BLOCK and (block := self._unpack(bit)):
                yield bit // 8, block[0]
                bit = block[1]
                if crc is not None:
                    crc = (crc << 1 | crc >> 31) & 0xFFFFFFFF ^ stored_crc
            elif marker == END and crc in (None, stored_crc):
                bit, crc = self._after_header((bit + MARKER_BITS + CRC_BITS + 7) // 8 * 8), 0
            else:
                raise self._damaged(bit)

    def _after_header(self, bit: int) -> int:
        if bit == self._size:
            return bit
        header = self._read(bit, HEADER_BITS).to_bytes(4)
        if not re.fullmatch(rb"BZh[1-9]", header) or bit + HEADER_BITS == self._size:
            raise self._damaged(bit)
        return bit + HEADER_BITS

    def _first_block(self, start: int, end: int) -> int:
        for bit in self._markers_in(start, end):
            if self._read(bit, MARKER_BITS) == BLOCK and self._unpack(bit):
                return bit
        return self._size

    def _unpack(self, start: int) -> tuple[bytes, int] | None:
        """A block's content and where it ends, or None if no sound block starts here."""
        # Packed data can look like a marker by chance, so the next marker need not be the end.
        for end in self._markers_in(start + MARKER_BITS + CRC_BITS, start + MAX_BLOCK_BITS):
            decompressor = bz2.BZ2Decompressor()
            try:
                content = decompressor.decompress(self._as_stream(start, end))
            except OSError:
                continue
            if decompressor.eof and not decompressor.unused_data:
                return content, end
        return None

    def _as_stream(self, start: int, end: int) -> bytes:
        """One block as a whole stream, whose checksum is then that of the block."""
        trailer = END << CRC_BITS | self._read(start + MARKER_BITS, CRC_BITS)
        bits = self._read(start, end - start) << (MARKER_BITS + CRC_BITS) | trailer
        count = end - start + MARKER_BITS + CRC_BITS
        return b"BZh9" + (bits << (-count % 8)).to_bytes((count + 7) // 8)

    def _markers_in(self, start: int, end: int) -> Iterator[int]:
        end = min(end, self._size)
        while start < end:
            if start not in self._window:
                self._search_from(start // 8)
            at = bisect.bisect_left(self._markers, start)
            if at == len(self._markers):
                start = self._window.stop
                continue
            start = self._markers[at] + 1
            if start <= end:
                yield start - 1

    def _search_from(self, offset: int) -> None:
        self._file.seek(offset)
        data = self._file.read(WINDOW_BYTES + MARKER_BITS // 8)  # one may lie across the edge
        self._window = range(offset * 8, (offset + WINDOW_BYTES) * 8)
        self._markers = [offset * 8 + bit for bit in find_markers(data)]

    def _read(self, start: int, count: int) -> int:
        self._file.seek(start // 8)
        bits = _bits(self._file.read(count // 8 + 2), start % 8, count)
        if bits is None:
            raise self._damaged(start)
        return bits

    def _damaged(self, bit: int) -> ParseError:
        return ParseError(
            f"{self._name}: the bz2 archive is truncated or corrupt after byte {bit // 8:,}; "
            "fetch it again"
        )
