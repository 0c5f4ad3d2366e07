"""From INPUT arguments to files, each with the way to read it. All before any job starts."""

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wikirank.errors import InputError
from wikirank.parser.archive import check_ending
from wikirank.parser.detect import detect_all
from wikirank.parser.model import Source
from wikirank.parser.options import ReadOptions
from wikirank.parser.splits import below_host
from wikirank.runners.base import Runner
from wikirank.runs.record import RunRecord
from wikirank.stores import scheme
from wikirank.stores.base import Entry

SAMPLE = str(Path(__file__).parents[1] / "sample.xml")
NEVER_DATA = re.compile(
    r"(/_SUCCESS|\.(crc|md5|sha\d*)(sum)?|(md5|sha\d+|check)sums?(\.txt)?"
    r"|-multistream-index\d*\.txt[^/]*)$",
    re.IGNORECASE,
)
HIDDEN = re.compile(r"/[._]")


class MissingInput(InputError):
    pass


@dataclass(frozen=True)
class InputFile:
    path: str
    size: int
    fingerprint: str
    source: Source

    def stored(self) -> dict[str, Any]:
        return {
            "path": self.path,
            "size": self.size,
            "fingerprint": self.fingerprint,
            "format": self.source.format,
            "read_as": self.source.summary,
            "first_link": next(iter(self.source.sample), None),
        }


@dataclass(frozen=True)
class Inputs:
    files: list[InputFile]
    skipped: dict[str, int]

    def enter_in(self, record: RunRecord) -> None:
        record.inputs = [file.stored() for file in self.files]
        settings = self.files[0].source.settings
        record.article_url, record.wiki = settings.get("article_url"), settings.get("titles")


def read_inputs(runner: Runner, patterns: list[str], options: ReadOptions, folder: str) -> Inputs:
    """`folder` is the run's own."""
    entries: dict[str, Entry] = {}  # a file that is named twice is read once
    passed_over: set[str] = set()
    for pattern in patterns:
        for entry, is_data in _expand(runner, pattern, alone=len(patterns) == 1):
            if is_data:
                entries[entry.path] = entry
            else:
                passed_over.add(entry.path)

    filled = [entry for entry in entries.values() if entry.size]
    paths = [entry.path for entry in filled]
    sources = detect_all(paths, lambda path: runner.store(path).open(path), options)
    files = [
        _examine(runner, entry, source)
        for entry, source in zip(filled, sources, strict=True)
        if source
    ]
    if not files:
        raise InputError(f"{', '.join(patterns)}: the input is empty: there are no pages or links")
    skipped = {
        "hidden_and_checksum_files": len(passed_over - entries.keys()),
        "empty_files": len(entries) - len(files),
    }
    return Inputs(files, {reason: count for reason, count in skipped.items() if count})


def _expand(runner: Runner, pattern: str, alone: bool) -> list[tuple[Entry, bool]]:
    """The files that an INPUT stands for, and whether each is data."""
    store = runner.store(pattern)
    base, found = pattern.rstrip("/"), store.files(pattern)
    if not found and (wildcard := re.search(r"[*?\[]", pattern)):
        base, found = pattern[: wildcard.start()].rpartition("/")[0], store.glob(pattern)
    if not found:
        raise MissingInput(f"{pattern}: no such file, and no folder or pattern with files in it")

    for entry in found:
        if not scheme(entry.path) and not os.path.isfile(entry.path):
            raise InputError(
                f"{entry.path}: tasks cannot share a pipe or device; save it to a file"
            )
    if alone and found[0].path == pattern:
        return [(found[0], True)]
    # NEVER_DATA holds for named files too, since the shell may have expanded a pattern.
    depth = len(below_host(base))
    return [
        (each, not (NEVER_DATA.search(each.path) or HIDDEN.search(below_host(each.path), depth)))
        for each in found
    ]


def _examine(runner: Runner, entry: Entry, source: Source) -> InputFile:
    store = runner.store(entry.path)
    if source.compression == "bz2" or source.format == "mediawiki":
        check_ending(store.tail(entry.path, 1024), source)
    if scheme(entry.path):
        fingerprint = f"{entry.path} {entry.stamp}"
    else:
        # By content: a copied or touched file is still the same input, an edited one is not.
        with open(entry.path, "rb") as stream:
            fingerprint = "sha256:" + hashlib.file_digest(stream, "sha256").hexdigest()
    return InputFile(entry.path, entry.size, fingerprint, source)
