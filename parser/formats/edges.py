"""An edge list: `source target` on each line, and perhaps a weight or other columns."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from wikirank.parser.linkfile import signs
from wikirank.parser.linkfile.cut import Rows, matches
from wikirank.parser.linkfile.evidence import Watch
from wikirank.parser.linkfile.links import both_ways
from wikirank.parser.linkfile.rows import WIDTH_CURE, read_rows
from wikirank.parser.model import Batch, Source, Tally

TERMINATOR = b"\n"
RED_LINKS = "keep"
NODES_A_BATCH = 1 << 20

_QUOTE_CURE = "quote a name that holds the delimiter, or say --format edges to ignore extra columns"
_ONE_FIELD = (
    ('"', "one field, with a quote; if quoted fields span lines, say --multiline"),
    ("[,;| ][^_]", "one field; if the delimiter changes here, save all of the file with one"),
    ("", "a name with no link; an adjacency list needs --format adjacency"),
)


def read(blocks: Iterable[bytes], source: Source, tally: Tally) -> Iterator[Batch]:
    """One batch of links for each block."""
    settings, watch = source.settings, Watch(source, tally)
    weight = settings["weight"]
    used = len({*settings["columns"], weight, *(at for at, _ in settings["where"])} - {None})
    for rows in read_rows(blocks, source, tally, table=True):
        counted = signs.ENTRIES if settings["size"] else signs.ROWS
        tally.evidence[counted] += len(rows.lines) + len(rows.faults)
        if settings["size"] and rows.opened:
            yield from _declared_nodes(settings["size"][0])
        lone = _take_lone_nodes(rows, settings, tally)
        if not settings["quoted"] and not rows.clean and b'"' in rows.text:
            _reject_open_quotes(rows, settings["widest"], tally)
        _reject_single_fields(rows)
        _filter(rows, settings["where"], tally)
        _reject_misshapen(rows, settings)
        weights = None if weight is None else _weights(rows, weight, settings["decimal"])
        if extra := int(np.count_nonzero(rows.widths > used)):
            tally.skipped["extra_columns"] += extra
        sources, targets = map(rows.column, settings["columns"])
        batch = Batch(sources, targets, weights, pages=lone)
        watch.links(batch, rows.text)
        if settings["undirected"]:
            batch = both_ways(batch)
        elif (at := settings.get("direction")) is not None:
            batch = both_ways(
                batch, pa.array(matches(rows.column(at), "(?i)^(undirected|mutual)$"))
            )
        yield batch


def _declared_nodes(count: int) -> Iterator[Batch]:
    """A matrix has a node for each row, also where the row is empty."""
    nothing = pa.array([], pa.string())
    for first in range(1, count + 1, NODES_A_BATCH):
        numbers = np.arange(first, min(first + NODES_A_BATCH, count + 1))
        yield Batch(nothing, nothing, pages=pa.array(numbers).cast(pa.string()))


def _take_lone_nodes(rows: Rows, settings: dict[str, Any], tally: Tally) -> pa.StringArray | None:
    """Under `source,target`, a row whose other cells are empty is a node with no links."""
    lone = rows.widths == 1
    if not settings["empty_cells"] or not lone.any():
        return None
    ending = np.frombuffer(settings["empty_cells"].encode() + b"\n", np.uint8)
    data = np.frombuffer(rows.text, np.uint8)
    ends = np.flatnonzero(data == ord("\n"))[rows.lines]
    for back, byte in enumerate(ending[::-1]):
        lone &= data.take(ends - back, mode="wrap") == byte
    names = rows.fields.take(rows.firsts[lone])
    rows.keep(~lone)
    tally.skipped["rows_without_target"] += len(names)
    return names


def _reject_open_quotes(rows: Rows, width: int, tally: Tally) -> None:
    """Quotes that the head did not show: the rest of such a field could pass for a link."""
    last = rows.fields.take(rows.firsts + rows.widths - 1)
    cut_short = (rows.widths > 2) & (rows.widths < width) & matches(last, '^"([^"]|"")*$')
    tally.evidence[signs.LATE_QUOTE] += int(np.count_nonzero(cut_short))
    rows.reject(cut_short, "a quote is left open; if quoted fields span lines, say --multiline")


def _reject_single_fields(rows: Rows) -> None:
    for pattern, cause in _ONE_FIELD:
        if (single := rows.widths < 2).any():
            rows.reject(single & matches(rows.column(0), pattern), cause)


def _filter(rows: Rows, conditions: list[tuple[int, str]], tally: Tally) -> None:
    for at, value in conditions:
        wanted = pc.equal(rows.column(at), value)
        if wanted.false_count:
            tally.skipped["rows_not_matching"] += wanted.false_count
            rows.keep(wanted.to_numpy(zero_copy_only=False))


def _reject_misshapen(rows: Rows, settings: dict[str, Any]) -> None:
    fewest, most = settings["fewest"], settings["most"]
    for column in settings["columns"]:
        rows.reject(rows.widths <= column, f"no name in column {column + 1}")
    if settings["weight"] is not None:
        rows.reject(rows.widths <= settings["weight"], "no weight, which --weighted needs")
    rows.reject(rows.widths < fewest, f"fewer than the usual {fewest} fields; {WIDTH_CURE}")
    if most:
        cure = _QUOTE_CURE if settings["titled"] else WIDTH_CURE
        rows.reject(rows.widths > most, f"more than the usual {most} fields; {cure}")
    for column in settings["columns"]:
        rows.reject_non_names(column)
        if settings["size"]:
            _reject_outside(rows, column, settings["size"][0])


def _reject_outside(rows: Rows, column: int, nodes: int) -> None:
    cause = f"column {column + 1} is not a number from 1 to {nodes}, the matrix's size"
    rows.reject(~matches(rows.column(column), r"^[1-9]\d{0,17}$"), cause)
    rows.reject(rows.column(column).cast(pa.int64()).to_numpy() > nodes, cause)


def _weights(rows: Rows, column: int, decimal: str) -> NDArray[np.float64]:
    """The weights of the rows that have a sound one. The others are rejected."""
    point = re.escape(decimal)
    number = rf"^[-+]?(\d+{point}?\d*|{point}\d+)([eE][-+]?\d+)?$"
    texts = rows.column(column)
    numeric = pc.match_substring_regex(texts, number)
    rows.reject(
        ~numeric.to_numpy(zero_copy_only=False),
        f"the weight is not a number such as 2 or 0{decimal}5, which --weighted needs",
    )
    texts = texts.filter(numeric)
    if decimal != ".":
        texts = pc.replace_substring(texts, decimal, ".")
    weights = texts.cast(pa.float64()).to_numpy()
    sound = (weights >= 0) & np.isfinite(weights)
    rows.reject(~sound, "the weight is negative or infinite, and --weighted needs 0 or more")
    return weights[sound]
