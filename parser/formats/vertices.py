"""The file of --vertices: `id name` on each line, or an id alone, which is then the name too."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import pyarrow as pa
import pyarrow.compute as pc

from wikirank.parser.linkfile.rows import read_rows
from wikirank.parser.model import Batch, Source, Tally

TERMINATOR = b"\n"
RED_LINKS = "keep"


def read(blocks: Iterable[bytes], source: Source, tally: Tally) -> Iterator[Batch]:
    """One batch of ids and names for each block."""
    if "parquet" in source.settings:
        from wikirank.parser.formats import parquet

        yield from parquet.read(blocks, source, tally)
        return
    (id_, label), most = source.settings["columns"], source.settings["most"]
    nothing = pa.array([], pa.string())
    for rows in read_rows(blocks, source, tally, table=True):
        if most:
            cause = f"more than the usual {most} fields; put a name with the delimiter in quotes"
            rows.reject(rows.widths > most, cause)
        rows.reject(rows.widths <= id_, f"no id in column {id_ + 1}")
        rows.reject_non_names(id_)
        rows.reject_non_names(label, may_be_empty=True)
        ids, names = rows.column(id_), rows.column(label)
        names = pc.if_else(pc.equal(names, ""), ids, names)
        yield Batch(nothing, nothing, vertex_ids=ids, vertex_names=names)
