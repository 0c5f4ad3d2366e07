import bz2
import gzip
import io
import lzma
import random
import tarfile
import zipfile
from collections import Counter

import pyarrow as pa
import pytest

from tests.parser import wikis
from tests.parser.reading import read_well, source_of
from wikirank.parser import archive, compression
from wikirank.parser.model import ParseError

TEXT = b"".join(b"%d\t%d\n" % (number, number * number) for number in range(60))


def zstd(content):
    return pa.compress(content, "zstd", asbytes=True)


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as folder:
        for name, content in files.items():
            folder.writestr(name, content)
    return file.getvalue()


def tarred(files):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as folder:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size, member.type = len(content), b"5" if name.endswith("/") else b"0"
            folder.addfile(member, io.BytesIO(content))
    return file.getvalue()


def tar_gz(files):
    return gzip.compress(tarred(files))


PACKERS = pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zstd])
CONTAINERS = pytest.mark.parametrize(
    "pack", [zipped, tarred, tar_gz, lambda files: zstd(tarred(files))]
)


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


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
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


@pytest.mark.parametrize("has_isal", [True, False])
def test_gz_streams_in_chunks_of_any_size(monkeypatch, has_isal):
    if not has_isal:
        monkeypatch.setattr(compression, "igzip_lib", None)
    monkeypatch.setattr(compression, "CHUNK_BYTES", 100)
    named = io.BytesIO()
    with gzip.GzipFile("links.tsv", "w", fileobj=named) as file:
        file.write(TEXT)
    stored = named.getvalue() * 2 + gzip.compress(b"") + bytes(9) + gzip.compress(TEXT)
    for size in [*range(1, 30), len(stored)]:
        chunks = (stored[at : at + size] for at in range(0, len(stored), size))
        assert b"".join(compression.decompress(chunks, "gz", "x")) == TEXT * 3


def test_zstd_may_begin_with_a_skippable_frame_and_not_end_with_garbage():
    stored = b"\x50\x2a\x4d\x18\x04\0\0\0size" + zstd(TEXT)  # as pzstd writes it
    assert unpack(stored, source_of(stored)) == TEXT
    with pytest.raises(ParseError, match="the-file: the zst archive is truncated or corrupt"):
        unpack(stored + b"<html>504 Gateway Time-out</html>", source_of(stored))


@CONTAINERS
@pytest.mark.parametrize("inner", [bytes, gzip.compress])
def test_a_container_is_read_without_its_notes(pack, inner):
    name = f"./{'é' * 120}/citations.txt"  # too long for a plain header of tar
    notes = ["__MACOSX/._links", "g/README.g", "g/meta.g", "LICENSE", "g/.DS_Store"]
    files = {"g/": b"", **dict.fromkeys(notes, b"x y\n"), name: inner(TEXT), "z.md5": b"x y\n"}
    stored, skipped = pack(files), Counter()
    source = source_of(stored)
    assert b"".join(archive.unpack(io.BytesIO(stored), source, skipped)) == TEXT
    assert skipped == {"other_files_in_archives": 6}
    assert name in source.summary


@CONTAINERS
@pytest.mark.parametrize("copies", [1, 5000])  # the second lies beyond the head
def test_two_data_files_are_refused(pack, copies):
    with pytest.raises(ParseError, match=r"the-file: .* more than one data file \(a.txt, b.txt\)"):
        read_well(pack({"a.txt": TEXT * copies, "b.txt": TEXT}))


@CONTAINERS
def test_no_cut_container_passes_for_a_shorter_one(pack):
    stored = pack({"README": b"x", "links.txt": TEXT})
    source = source_of(stored)
    needed = len(stored.rstrip(b"\0")) + 512 if pack is tarred else len(stored)
    for size in {*range(0, needed, 7), *range(0, needed, 512), needed - 1}:
        with pytest.raises(ParseError, match="the-file: .* (truncated|corrupt)"):
            unpack(stored[:size], source)


@pytest.mark.parametrize("pack", [zipped, tar_gz])
def test_no_flipped_bit_of_a_container_changes_what_is_read(pack):
    stored, rng, failures = pack({"links.txt": TEXT}), random.Random(0), 0
    source = source_of(stored)
    for at in range(len(stored)):
        damaged = stored[:at] + bytes([stored[at] ^ 1 << rng.randrange(8)]) + stored[at + 1 :]
        try:
            assert unpack(damaged, source) == TEXT  # a date, for one, means nothing
        except ParseError:
            failures += 1
    assert failures > 0.7 * len(stored)


def test_the_parts_of_an_enterprise_dump_are_all_read_or_it_fails():
    def article(name):
        return b'{"name": "%s", "article_body": {"html": "<p></p>"}}' % name

    stored = tarred({"0.ndjson": article(b"A"), "1.ndjson": article(b"B")})
    assert read_well(stored).pages == {"A", "B"}
    with pytest.raises(ParseError, match="the tar archive is truncated or corrupt"):
        read_well(stored.replace(b"1.ndjson", b"2.ndjson"))  # its header's checksum is then off
