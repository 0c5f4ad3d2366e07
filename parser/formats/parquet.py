"""A table of links in Parquet, as the batches of columns that `parser.parquet.rows` makes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wikirank.parser.linkfile.links import both_ways
from wikirank.parser.model import MAX_EXAMPLES, Batch, Source, Tally
from wikirank.parser.parquet import values
from wikirank.parser.parquet.rows import from_lines
from wikirank.parser.parquet.values import Mask

TERMINATOR = b"\n"
RED_LINKS = "keep"

_NO_NAME = "is null or empty, holds a tab or a line end, or is neither UTF-8 nor a whole number"


def read(blocks: Iterable[bytes], source: Source, tally: Tally) -> Iterator[Batch]:
    """One batch for each record. A row counts as a line."""
    for block in blocks:
        for rows in from_lines(block):
            if source.format == "vertices":
                yield _vertices_of(rows, tally)
            elif source.settings["undirected"]:
                yield both_ways(links_of(rows, source.settings, tally))
            else:
                yield links_of(rows, source.settings, tally)


def links_of(rows: pa.RecordBatch, settings: dict[str, Any], tally: Tally) -> Batch:
    """`rows` has the source, the target, any weight, and a column for each --where."""
    wanted = np.ones(len(rows), bool)
    for column, value in zip(rows.columns[::-1], settings["where"][::-1], strict=False):
        wanted &= values.holds(column, value)
    if dropped := len(rows) - int(wanted.sum()):
        tally.skipped["rows_not_matching"] += dropped

    sources, targets = map(values.as_text, rows.columns[:2])
    weights = values.as_numbers(rows.column(2)) if settings["weighted"] else None
    lone = rows.column(1).is_null().to_numpy(zero_copy_only=False) & settings["lone_pages"]
    faults = {
        f"the source {_NO_NAME}": values.is_no_name(sources),
        f"the target {_NO_NAME}": values.is_no_name(targets) & ~lone,
    }
    if weights is not None:
        sound = (weights >= 0) & np.isfinite(weights)
        faults["the weight is null, negative, infinite or no number"] = ~sound & ~lone
    good = _reject(rows, wanted, faults, tally)
    if (links := good & ~lone).all():
        return Batch(sources, targets, weights)
    return Batch(
        sources.filter(links),
        targets.filter(links),
        None if weights is None else weights[links],
        pages=sources.filter(good & lone),
    )


def _vertices_of(rows: pa.RecordBatch, tally: Tally) -> Batch:
    ids, names = map(values.as_text, rows.columns)
    names = pc.if_else(values.holds(rows.column(1), ""), ids, names)  # a node need have no name
    faults = {
        f"the id {_NO_NAME}": values.is_no_name(ids),
        f"the name {_NO_NAME}": values.is_no_name(names),
    }
    good, none = _reject(rows, np.ones(len(rows), bool), faults, tally), pa.array([], pa.string())
    return Batch(none, none, vertex_ids=ids.filter(good), vertex_names=names.filter(good))


def _reject(rows: pa.RecordBatch, wanted: Mask, faults: dict[str, Mask], tally: Tally) -> Mask:
    """Count the wanted rows, sound or malformed, and tell which are sound."""
    bad = wanted & np.logical_or.reduce(list(faults.values()))
    places = np.flatnonzero(bad)
    for at in places[:MAX_EXAMPLES].tolist():
        cause = next(cause for cause, rows_with in faults.items() if rows_with[at])
        shown = b", ".join(_shown(column[at : at + 1]) for column in rows.columns)
        tally.reject(tally.lines + at + 1, cause, shown)
    tally.malformed += len(places[MAX_EXAMPLES:])
    tally.records += int(wanted.sum()) - len(places)
    tally.lines += len(rows)
    return wanted & ~bad


def _shown(value: pa.Array) -> bytes:
    if not value[0].is_valid:
        return b"null"
    if pa.types.is_primitive(value.type) or values.is_number(value.type):
        value = value.cast(pa.string())
    return bytes(value.cast(pa.large_binary())[0].as_py())
