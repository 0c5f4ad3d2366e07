import bz2
import gzip
import io
import lzma

import pytest

from tests.parser import wikis
from tests.parser.reading import source_of
from wikirank.parser import archive
from wikirank.parser.model import ParseError

TEXT = b"".join(b"%d\t%d\n" % (number, number * number) for number in range(60))
PACKERS = pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])


def unpack(stored, source):
    return b"".join(archive.unpack(io.BytesIO(stored), source))


@PACKERS
def test_every_cut_inside_a_stream_fails(pack):
    stream = pack(TEXT)
    source = source_of(stream)
    assert unpack(stream * 2, source) == TEXT * 2
    for size in set(range(1, 2 * len(stream))) - {len(stream)}:
        with pytest.raises(ParseError, match="the-file: .* (truncated|corrupt)"):
            unpack((stream * 2)[:size], source)


@PACKERS
def test_damage_and_trailing_garbage_fail(pack):
    stream = pack(TEXT)
    flipped = stream[:100] + bytes([stream[100] ^ 4]) + stream[101:]
    for stored in (stream + flipped, stream + b"<html>504 Gateway Time-out</html>"):
        with pytest.raises(ParseError, match="the-file: .* (truncated|corrupt)"):
            unpack(stored, source_of(stream))


@PACKERS
def test_content_that_packs_very_well_comes_in_small_chunks(pack):
    content = b"a\tb\n" + b"\n" * (3 * archive.CHUNK_BYTES)
    stored = pack(content)
    chunks = list(archive.unpack(io.BytesIO(stored), source_of(stored)))
    assert b"".join(chunks) == content
    assert max(map(len, chunks)) <= archive.CHUNK_BYTES


@pytest.mark.parametrize(
    "stored",
    [bz2.compress(TEXT), wikis.export().encode(), wikis.export().encode("utf-16")],
    ids=["bz2", "xml", "utf-16 xml"],
)
def test_a_cut_is_seen_from_the_last_bytes(stored):
    source = source_of(stored)
    archive.check_ending(stored[-1024:], source)
    with pytest.raises(ParseError, match="the-file: .* truncated"):
        archive.check_ending(stored[:-12][-1024:], source)
