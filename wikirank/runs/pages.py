"""A run's pages with their places and links, as Arrow tables, a part at a time."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from wikirank.runs.folder import RANKS
from wikirank.runs.graph import StoredGraph, places
from wikirank.runs.piles import best_first, by_name, pile_count
from wikirank.runs.stored import StoredRun

PAGES = pa.schema(
    {"position": pa.int64(), "name": pa.string(), "rank": pa.float64()}
    | {"in_links": pa.int64(), "out_links": pa.int64()}
)


def page_tables(run: StoredRun) -> Iterator[pa.Table]:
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
