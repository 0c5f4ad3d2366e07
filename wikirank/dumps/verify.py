"""Whether a file is the one that the site describes."""

import bz2
import hashlib
import logging
from collections.abc import Iterator
from pathlib import Path

from isal import igzip, isal_zlib

from wikirank.dumps.catalog import File
from wikirank.dumps.patience import Patience

log = logging.getLogger("wikirank")
CHUNK = 1 << 20


def fault_in(path: Path, file: File, patience: Patience) -> str | None:
    if (size := path.stat().st_size) != file.size:
        return f"it has {size:,} bytes, and the status file says {file.size:,}"
    kind, expected = ("sha1", file.sha1) if file.sha1 else ("md5", file.md5)
    if not expected:
        log.info("The site gives no hash for %s, so it is checked by unpacking it", file.name)
        return _fault_in_archive(path, file, patience)
    digest = hashlib.new(kind, usedforsecurity=False)
    for chunk in _chunks(path):
        patience.check()
        digest.update(chunk)
    if digest.hexdigest() != expected:
        return f"its {kind} checksum is {digest.hexdigest()}, and the status file says {expected}"
    return None


def _fault_in_archive(path: Path, file: File, patience: Patience) -> str | None:
    """Both formats carry checksums of what they hold."""
    try:
        for _ in _gunzipped(path) if file.name.endswith(".gz") else _bunzipped(path):
            patience.check()
    except (EOFError, OSError, isal_zlib.error) as error:  # type: ignore[misc]
        if getattr(error, "errno", None):  # the disk's fault, not the file's
            raise
        return f"it does not unpack ({error})"
    return None


def _chunks(path: Path) -> Iterator[bytes]:
    with open(path, "rb") as stream:
        while chunk := stream.read(CHUNK):
            yield chunk


def _gunzipped(path: Path) -> Iterator[bytes]:
    with igzip.open(path, "rb") as stream:
        while chunk := stream.read(CHUNK):
            yield chunk


def _bunzipped(path: Path) -> Iterator[bytes]:
    """Not `bz2.open`, which takes a damaged stream after the first for the end of the file."""
    stream = bz2.BZ2Decompressor()
    for packed in _chunks(path):
        while packed or not (stream.needs_input or stream.eof):
            if stream.eof:
                stream = bz2.BZ2Decompressor()
            yield stream.decompress(packed, CHUNK)
            packed = stream.unused_data
    if not stream.eof:
        raise EOFError("it ends in the middle of a stream")
