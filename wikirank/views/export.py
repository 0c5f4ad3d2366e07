"""`export DIR -o FILE`: the pages or the links, in a file that is whole or is not there."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from wikirank.errors import InputError, RunError, our_errors
from wikirank.runs.folder import RANKS, TOP, absolute
from wikirank.runs.graph import StoredGraph
from wikirank.runs.links import link_tables
from wikirank.runs.pages import page_tables
from wikirank.runs.stored import StoredRun
from wikirank.stores import scheme, store_for
from wikirank.stores.local import replacing
from wikirank.views.writers import WRITERS

# Names that our reader of link files may trim, unquote, or take for a comment.
FRAGILE = {".tsv": r'^[# ]| $|^".*"".*"$', ".csv": "^ | $"}


class Written(NamedTuple):
    rows: int
    columns: list[str]


def export(run: StoredRun, output: str, links: bool = False, overwrite: bool = False) -> Written:
    """Write the pages or the links, whole or not at all."""
    path = absolute(output)
    if not (write := WRITERS.get(_ending(path))):
        raise InputError(f"{output}: the file's ending must be one of {', '.join(WRITERS)}")
    if not links:
        run.require_ranks(InputError)
    elif why := run.absence("graph"):
        raise InputError(f"--links needs the run's graph, and {why}")
    with our_errors(InputError):
        _check_free(run, path, overwrite)

    sizes = []

    def counting(parts: Iterator[pa.Table]) -> Iterator[pa.Table]:
        for table in parts:
            sizes.append(len(table))
            yield table

    with our_errors(RunError), _aside(path) as file:
        parts = counting(filter(len, link_tables(run) if links else page_tables(run)))
        first = next(parts)
        write(file, first.schema, chain([first], parts))
    return Written(sum(sizes), first.column_names)


def _check_free(run: StoredRun, path: str, overwrite: bool) -> None:
    def real(place: str) -> str:
        return place if scheme(place) else os.path.realpath(place)

    if real(path) == real(run.path(TOP)) or real(path).startswith(real(run.path(RANKS)) + "/"):
        raise InputError(f"{path} is the place of the run's own results; choose another name")
    if not scheme(path) and os.path.isdir(path):
        raise InputError(f"{path} is a folder; -o takes a file")
    if not overwrite and (store_for(path).files(path) if scheme(path) else os.path.lexists(path)):
        raise InputError(f"{path} exists; --overwrite replaces it")


@contextmanager
def _aside(path: str) -> Iterator[Path]:
    """A local file to write, which takes its place only once it is whole."""
    if not scheme(path):
        with replacing(os.path.realpath(path)) as file:
            yield file
        return
    with tempfile.TemporaryDirectory(prefix="wikirank-") as folder:
        yield Path(folder, "export")
        store_for(path).upload(Path(folder, "export"), path)


def fragile_name(run: StoredRun, output: str) -> str | None:
    """A name that such a file holds rightly, but that may not be read back as it is."""
    if pattern := FRAGILE.get(_ending(output)):
        for _, block in StoredGraph(run).nodes():
            if found := block["name"].filter(pc.match_substring_regex(block["name"], pattern)):
                return str(found[0].as_py())
    return None


def _ending(path: str) -> str:
    return os.path.splitext(path)[1].lower()
