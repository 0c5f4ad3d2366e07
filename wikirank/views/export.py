"""`export DIR -o FILE`: tables as Parquet, TSV or CSV, written a part at a time."""

import codecs
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wikirank.errors import InputError, RunError, our_errors
from wikirank.jobs.shared.records import Column
from wikirank.runs.folder import RANKS, TOP, absolute
from wikirank.runs.links import link_tables
from wikirank.runs.pages import page_tables
from wikirank.runs.stored import StoredRun
from wikirank.stores import scheme, store_for
from wikirank.stores.local import replacing

SPREADSHEET_ROWS = 2**20
_MONTH = (
    "(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?"
    "|sep(t(ember)?)?|oct(ober)?|(nov|dec)(ember)?)"
)
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
# Apostrophes before it are matched too, so that no two names come out the same.
NOT_TEXT = (
    r"(?i)^'*[\s\p{Z}]*([-=+@＝＋－＠]"
    r"|[$€£(.]*\d([-\d.,:/ ]|e[-+]?\d)*(%|\)|[ap]m)?$"
    rf"|{_MONTH}[-/ ]?\d[-\d,/ ]*$|\d+[-/ ]?{_MONTH}[-\d,/ ]*$|(true|false)$)"
)
PLAIN_NUMBER = r"^(0|[1-9]\d{0,10})$"  # is shown as it is written

Writer = Callable[[Path, pa.Schema, Iterable[pa.Table]], None]


class Written(NamedTuple):
    rows: int
    columns: list[str]


def export(run: StoredRun, output: str, links: bool = False, overwrite: bool = False) -> Written:
    """Write the pages or the links, whole or not at all."""
    path = absolute(output)
    if not (write := WRITERS.get(os.path.splitext(path)[1].lower())):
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


def _parquet(file: Path, schema: pa.Schema, parts: Iterable[pa.Table]) -> None:
    import pyarrow.parquet as pq

    is_links = "source" in schema.names
    if is_links:  # tells our own reader that a null target is meant
        schema = schema.with_metadata({"wikirank": "links 1"})
    repeating = ["source"] if is_links else ["in_links", "out_links"]
    with (
        file.open("wb") as out,
        pq.ParquetWriter(out, schema, compression="zstd", use_dictionary=repeating) as writer,
    ):
        for table in parts:
            writer.write_table(table)


def _tsv(file: Path, schema: pa.Schema, parts: Iterable[pa.Table]) -> None:
    """Nothing is quoted: no name holds a tab or a line end."""
    with file.open("wb") as out:
        out.write("\t".join(schema.names).encode() + b"\n")
        out.writelines(_lines(table.columns, "\t", "\n") for table in parts)


def _csv(file: Path, schema: pa.Schema, parts: Iterable[pa.Table]) -> None:
    """Excel takes a file for UTF-8 only if it starts with the byte-order mark."""
    with file.open("wb") as out:
        out.write(codecs.BOM_UTF8 + ",".join(schema.names).encode() + b"\r\n")
        for table in parts:
            cells = [_cells(each) if each.type == pa.string() else each for each in table.columns]
            out.write(_lines(cells, ",", "\r\n"))


def _cells(names: Column) -> Column:
    matches, join = pc.match_substring_regex, pc.binary_join_element_wise
    if pc.any(risky := matches(names, NOT_TEXT)).as_py():
        risky = pc.and_not(risky, matches(names, PLAIN_NUMBER))
        names = pc.if_else(risky, join("'", names, ""), names)
    # Semicolons too: where they separate, the rest of a name would be a cell of its own.
    if pc.any(quoted := matches(names, '[",;]')).as_py():
        names = pc.if_else(
            quoted, join('"', pc.replace_substring(names, '"', '""'), '"', ""), names
        )
    return names


def _lines(columns: list[Column], separator: str, end: str) -> pa.Buffer:
    *cells, last = (column.cast(pa.string()).fill_null("") for column in columns)
    last = pc.binary_join_element_wise(last, end, "")
    lines = pc.binary_join_element_wise(*cells, last, separator).combine_chunks()
    _, offsets, text = lines.buffers()
    bounds = np.frombuffer(offsets, np.int32, len(lines) + 1, 4 * lines.offset)
    return text[bounds[0] : bounds[-1]]


WRITERS: dict[str, Writer] = {".parquet": _parquet, ".tsv": _tsv, ".csv": _csv}
