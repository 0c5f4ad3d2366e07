"""The driver's own disk."""

import errno
import fcntl
import glob
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from wikirank.stores.base import Entry, Store

FULL = 1 << 20  # free bytes


class LocalStore(Store):
    def files(self, path: str) -> list[Entry]:
        if os.path.isdir(path):
            names = sorted(os.listdir(path))
            return sorted(entry for name in names for entry in self.files(os.path.join(path, name)))
        if not os.path.lexists(path):
            return []
        status = os.stat(path)
        return [Entry(path, status.st_size, str(status.st_mtime_ns))]

    def glob(self, pattern: str) -> list[Entry]:
        matches = glob.glob(pattern, recursive=True)
        return sorted({entry for match in matches for entry in self.files(match)})

    def open(self, path: str) -> IO[bytes]:
        return open(path, "rb")

    def tail(self, path: str, size: int) -> bytes:
        with open(path, "rb") as stream:
            stream.seek(max(os.path.getsize(path) - size, 0))
            return stream.read()

    def write(self, path: str, data: bytes) -> None:
        with replacing(path) as aside, open(aside, "wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())

    def upload(self, local: Path, path: str) -> None:
        with replacing(path) as aside:
            shutil.copyfile(local, aside)

    def download(self, folder: str, local: Path) -> None:
        for part in Path(folder).glob("part-*"):
            shutil.copyfile(part, local / part.name)

    def move(self, folder: str, to: str) -> None:
        os.makedirs(os.path.dirname(to), exist_ok=True)
        shutil.move(folder, to)

    def remove(self, *paths: str) -> None:
        for path in paths:
            if os.path.isdir(path) and not os.path.islink(path):
                shutil.rmtree(path)
            else:
                Path(path).unlink(missing_ok=True)

    @contextmanager
    def lock(self, path: str) -> Iterator[None]:
        # The kernel frees the lock however its holder dies. The file stays: deleting it would
        # let two drivers lock two files of one name.
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with open(path, "ab") as stream:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            yield


@contextmanager
def replacing(path: str) -> Iterator[Path]:
    """A hidden file to write, which takes the place of `path` once it is whole."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    aside = target.with_name(f".{target.name}.partial")
    try:
        yield aside
        aside.replace(target)
    except OSError as error:
        error.filename = error.filename or path
        raise
    finally:
        aside.unlink(missing_ok=True)


@contextmanager
def temporary_folder(plain: bool = False) -> Iterator[Path]:
    """A `plain` one has nothing in its path that mrjob, Hadoop or Spark would read as syntax."""
    parent = tempfile.gettempdir()
    if plain and not re.fullmatch(r"[\w./=+@~-]*", parent, re.ASCII):
        parent = "/tmp"
    try:
        with tempfile.TemporaryDirectory(prefix="wikirank-", dir=parent) as folder:
            yield Path(folder)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT) and shutil.disk_usage(parent).free < FULL:
            cause = "the temporary folder is full; set TMPDIR to another"
            raise OSError(error.errno, cause, parent) from error
        raise
