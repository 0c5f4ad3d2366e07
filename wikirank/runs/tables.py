"""A run's pages and links as Arrow tables, a part at a time."""

import mmap
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa

from wikirank.jobs.shared.records import Array
from wikirank.runs.folder import RANKS
from wikirank.runs.graph import Block, StoredGraph, places
from wikirank.runs.piles import best_first, by_name, pile_count
from wikirank.runs.stored import StoredRun

LINKS_IN_MEMORY = 500_000
PAGES = pa.schema(
    {"position": pa.int64(), "name": pa.string(), "rank": pa.float64()}
    | {"in_links": pa.int64(), "out_links": pa.int64()}
)


def pages(run: StoredRun) -> Iterator[pa.Table]:
    """Every page, best first. Its links are null where the graph is gone."""
    nodes, done = run.record.graph["nodes"], 0
    for table in best_first(nodes, _with_degrees(run, pile_count(nodes))):
        columns = dict(zip(table.column_names, table.columns, strict=True))
        columns["position"] = np.arange(done, done + len(table)) + 1
        done += len(table)
        yield pa.table(
            [columns.get(name, pa.nulls(len(table))) for name in PAGES.names], schema=PAGES
        )


def _with_degrees(run: StoredRun, count: int) -> Iterator[pa.Table]:
    if run.absence("graph"):
        yield from (ranks for [ranks] in by_name(count, run.rank_tables()))
        return
    for ranks, degrees in by_name(count, run.rank_tables(), _degrees(StoredGraph(run))):
        rows = places(degrees["name"], ranks["name"], run.path(RANKS))
        yield degrees.append_column("rank", ranks["rank"].take(rows))


def _degrees(graph: StoredGraph) -> Iterator[pa.Table]:
    counts = graph.in_degrees()
    for number, block in graph.nodes():
        in_links = graph.rows_of(number, counts)
        yield pa.table({"name": block["name"], "in_links": in_links, "out_links": block["degree"]})


def links(run: StoredRun) -> Iterator[pa.Table]:
    """`source`, `target` and any `weight`, in the direction in which the links were read.

    Last come the pages that no link touches, with no target: they too take part in a ranking.
    """
    graph = StoredGraph(run)
    with _all_names(graph) as (names, starts, weighted):
        is_linked = np.zeros(len(names), bool)
        for number, block in graph.links("weights", "raw_weights"):
            sources = np.repeat(np.arange(len(block["degree"]), dtype=np.uint32), block["degree"])
            is_linked[starts[number] + np.flatnonzero(block["degree"])] = True
            weights = _weights(block) if weighted and len(sources) else None
            for start in range(0, len(sources), LINKS_IN_MEMORY):
                some = slice(start, start + LINKS_IN_MEMORY)
                rows, blocks = np.divmod(block["targets"][some], graph.blocks)
                targets = starts[blocks] + rows
                is_linked[targets] = True
                columns = {
                    "source": block["name"].take(sources[some]),
                    "target": names.take(targets).cast(pa.string()),
                }
                yield pa.table(columns | ({} if weights is None else {"weight": weights[some]}))

        for start in range(0, len(names), LINKS_IN_MEMORY):
            alone = names.take(start + np.flatnonzero(~is_linked[start : start + LINKS_IN_MEMORY]))
            if count := len(alone):
                columns = {
                    "source": alone.cast(pa.string()),
                    "target": pa.nulls(count, pa.string()),
                }
                yield pa.table(columns | ({"weight": pa.nulls(count, "f8")} if weighted else {}))


def _weights(block: Block) -> Array:
    """As they were given, if they are stored and their sums fit a float; or else averaging 1."""
    given = block.get("raw_weights")
    return given if given is not None and np.isfinite(given).all() else block["weights"]


@contextmanager
def _all_names(graph: StoredGraph) -> Iterator[tuple[pa.LargeStringArray, Array, bool]]:
    """All names, where each block's begin, and whether the links have weights.

    The names are in two files that are mapped, so the system keeps as many in memory as it can.
    """
    starts, count, weighted = np.zeros(graph.blocks, np.int64), 0, False
    with tempfile.TemporaryFile() as bounds, tempfile.TemporaryFile() as text:
        bounds.write(bytes(8))
        for number, block in graph.nodes("weights"):
            starts[number], weighted = count, weighted or "weights" in block
            count += len(names := block["name"])
            _, offsets, data = names.buffers()
            ends = np.frombuffer(offsets, np.int32, len(names) + 1, 4 * names.offset)
            bounds.write((ends[1:].astype(np.int64) - ends[0] + text.tell()).data)
            text.write((data or b"")[ends[0] : ends[-1]])
        buffers = []
        for file in (bounds, text):
            file.flush()
            buffers.append(pa.py_buffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)))
        yield pa.LargeStringArray.from_buffers(count, *buffers), starts, weighted
