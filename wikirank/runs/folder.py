"""The run folder: who may have it, and what in it is ours."""

import os
import secrets
import time

from wikirank.errors import InputError
from wikirank.runners.base import Runner
from wikirank.runs.record import FILE, RunRecord
from wikirank.stores import scheme

LOCK = ".lock"
TOP = "top.tsv"
RANKS = "ranks"
REPORT = "report.html"
LINEAGE = "lineage.txt"
WORK = "work"
CONTENTS = (TOP, RANKS, REPORT, LINEAGE, WORK)


def absolute(path: str | os.PathLike[str]) -> str:
    text = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(text, str):
        raise InputError(f"a path is text, not {path!r}")
    if not text:
        raise InputError("an empty path names no file or folder")
    return text.rstrip("/") if scheme(text) else os.path.abspath(text)


def new_id() -> str:
    return f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}"


def earlier_run(runner: Runner, folder: str, reuse: bool) -> RunRecord | None:
    """The run in `folder`, or None if it is empty. Refuses a folder that we may not use."""
    store = runner.store(folder)
    names = {entry.path.rpartition("/")[2] for entry in store.files(folder)}
    if not scheme(folder) and os.path.isfile(folder):
        raise InputError(f"{folder} is a file; -o takes a folder")
    # A driver that was killed before its first record leaves only these.
    if not names - {LOCK, f".{FILE}.partial", f"{FILE}._COPYING_"}:
        return None
    if FILE not in names:
        raise InputError(f"{folder} is not empty, and holds no wikirank run; choose a new folder")
    record = RunRecord.load(store, folder)
    if not reuse:
        raise InputError(f"{folder} holds a run; --resume goes on with it, --overwrite replaces it")
    return record


def erase(runner: Runner, folder: str, record: RunRecord, new_runner: str) -> None:
    """Delete a run's files, and leave whatever else the user has put there."""
    store = runner.store(folder)
    record.status, record.outputs = "interrupted", {}
    record.save(store, folder)
    store.remove(*(f"{folder}/{name}" for name in CONTENTS))
    if record.id in record.workspace and same_engine(record.runner, new_runner):
        runner.store(record.workspace).remove(record.workspace)


def same_engine(one: str, other: str) -> bool:
    """Whether the runners of these names can reach each other's data."""
    return one == other or {one, other} == {"local", "inline"}
