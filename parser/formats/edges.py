"""An edge list: `source target` on each line, and perhaps a weight or other columns."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from wikirank.parser.linkfile.rows import WIDTH_CURE, Rows, read_rows
from wikirank.parser.model import Batch, Source, Tally

TERMINATOR = b"\n"
RED_LINKS = "keep"


def read(blocks: Iterable[bytes], source: Source, tally: Tally) -> Iterator[Batch]:
    """One batch of links for each block."""
    settings = source.settings
    weighted = settings["weight"] is not None
    for rows in read_rows(blocks, source, tally):
        _reject_misshapen(rows, settings)
        weights = _weights(rows, settings["weight"], settings["decimal"]) if weighted else None
        if extra := int(np.count_nonzero(rows.widths > 2 + weighted)):
            tally.skipped["extra_columns"] += extra
        sources, targets = map(rows.column, settings["columns"])
        yield Batch(sources, targets, weights)


def _reject_misshapen(rows: Rows, settings: dict[str, Any]) -> None:
    fewest, most = settings["fewest"], settings["most"]
    if settings["weight"] is not None:
        rows.reject(rows.widths <= settings["weight"], "no weight, which --weighted needs")
    rows.reject(rows.widths < 2, "a name with no link; an adjacency list needs --format adjacency")
    rows.reject(rows.widths < fewest, f"fewer than the usual {fewest} fields; {WIDTH_CURE}")
    if most:
        rows.reject(rows.widths > most, f"more than the usual {most} fields; {WIDTH_CURE}")
    for column in settings["columns"]:
        rows.reject(rows.is_empty(rows.firsts + column), f"no name in column {column + 1}")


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
