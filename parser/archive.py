"""A file's stored bytes to its content: all of it, or an error.

The standard library's bz2 and lzma file objects stop without a word at a damaged second stream,
which would rank a part of a dump as if it were the whole. So the streams are chained here.
"""

from __future__ import annotations

import bz2
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

from wikirank.parser import bz2_blocks, text
from wikirank.parser.model import ParseError, Source

CHUNK_BYTES = 1 << 20
STORED_CHUNK_BYTES = 1 << 16  # small, since telling a file's format needs only its head

_MAGIC = {
    "gz": re.compile(rb"\x1f\x8b"),
    "bz2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),  # "BZh1" alone could be a page's name
    "xz": re.compile(rb"\xfd7zXZ\x00"),
}
_DECOMPRESSORS: dict[str, Callable[[], Any]] = {
    "gz": lambda: zlib.decompressobj(wbits=16 + zlib.MAX_WBITS),
    "bz2": bz2.BZ2Decompressor,
    "xz": lzma.LZMADecompressor,
}


def compression_of(head: bytes) -> str | None:
    """How a file is packed, going by its first bytes: file names lie."""
    return next((kind for kind, magic in _MAGIC.items() if magic.match(head)), None)


def stored_chunks(stream: IO[bytes]) -> Iterator[bytes]:
    """A stream's bytes as they are, a little at a time."""
    return iter(lambda: stream.read(STORED_CHUNK_BYTES), b"")


def unpack(stream: IO[bytes], source: Source) -> Iterator[bytes]:
    """The whole content of a file, as UTF-8 with line feeds if it has to be recoded."""
    chunks = decompress(stored_chunks(stream), source.compression, source.name)
    return text.recode(chunks, source) if source.recode else chunks


def decompress(chunks: Iterator[bytes], compression: str | None, name: str) -> Iterator[bytes]:
    """Unpack one stream after another, to the last byte."""
    if compression is None:
        yield from chunks
        return
    data = b""
    while data := data or next(chunks, b""):
        if compression != "bz2":
            data = data.lstrip(b"\0")  # gzip and xz allow padding after a stream
        if data:
            decompressor = _DECOMPRESSORS[compression]()
            yield from _one_stream(decompressor, data, chunks, f"{name}: the {compression} archive")
            data = decompressor.unused_data


def _one_stream(
    decompressor: Any, data: bytes, chunks: Iterator[bytes], what: str
) -> Iterator[bytes]:
    while not decompressor.eof:
        try:
            content = decompressor.decompress(data, CHUNK_BYTES)
        except (OSError, zlib.error, lzma.LZMAError) as error:
            raise ParseError(f"{what} is corrupt ({error}); fetch it again") from None
        data = getattr(decompressor, "unconsumed_tail", b"")  # only zlib hands its input back
        if content:
            yield content
        elif not decompressor.eof and not (data := next(chunks, b"")):
            raise ParseError(f"{what} is truncated; fetch it again")


def check_ending(tail: bytes, source: Source) -> None:
    """Refuse a file whose last stored bytes show that it is cut, before any job has read it."""
    if source.compression == "bz2" and not bz2_blocks.ends_a_stream(tail):
        raise ParseError(
            f"{source.name}: the bz2 archive is truncated, or has other data after its end; "
            "fetch it again"
        )
    if source.format == "mediawiki" and not source.compression:
        letters = tail.replace(b"\0", b"")  # leaves the ASCII of UTF-16 and UTF-32
        # What follows the closing tag can only be blank space and comments.
        if (
            b"</mediawiki" not in letters
            and not letters.rstrip().endswith(b"-->")
            and letters.strip()
        ):
            raise ParseError(
                f"{source.name}: the XML is truncated, with no closing </mediawiki>; fetch it again"
            )
