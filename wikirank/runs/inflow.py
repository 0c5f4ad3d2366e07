"""What the links into some pages carried in the last iteration, from one pass over the graph."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from wikirank.jobs.shared.records import Array
from wikirank.runs.graph import Block, StoredGraph
from wikirank.runs.previous import Previous

LARGEST_FIRST = [("page", "ascending"), ("amount", "descending"), ("name", "ascending")]


@dataclass
class Inflow:
    """Of one page, in the direction in which the graph was ranked."""

    links: int
    total: float
    jump: float | None  # its part of a personalised jump
    chief: list[tuple[str, float]] = field(default_factory=list)  # by name and amount


def links_into(
    graph: StoredGraph, ids: Sequence[int], *fields: str
) -> Iterator[tuple[int, Block, Array, Array]]:
    """Each block, which of its links lead to one of the ids, and to which: its index in `ids`."""
    index = np.zeros(graph.id_limit, np.min_scalar_type(len(ids)))
    index[list(ids)] = np.arange(len(ids)) + 1
    for number, block in graph.links(*fields):
        leads_to = index.take(block["targets"])
        links = np.flatnonzero(leads_to)
        yield number, block, links, leads_to[links].astype(np.intp) - 1


def count_links(graph: StoredGraph, ids: Sequence[int]) -> list[int]:
    counts = np.zeros(len(ids), np.int64)
    for *_, pages in links_into(graph, ids):
        counts += np.bincount(pages, minlength=len(ids))
    return list(counts.tolist())


def inflows(graph: StoredGraph, previous: Previous, ids: Sequence[int], top: int) -> list[Inflow]:
    """`ids` are distinct. Each page gets its `top` largest sources."""
    damping = 1 - graph.run.record.options.alpha
    counts, totals, chief = np.zeros(len(ids), np.int64), np.zeros(len(ids)), Chief(len(ids), top)
    own_rows, own_blocks = np.divmod(ids, graph.blocks)
    jumps: dict[int, float] = {}
    for number, block, links, pages in links_into(graph, ids, "weights"):
        if not len(degree := block["degree"]):
            continue
        ranks, jump = previous.block(number, len(degree))
        if jump is not None:
            jumps |= {
                int(at): float(jump[own_rows[at]]) for at in np.where(own_blocks == number)[0]
            }

        rows = np.searchsorted(np.cumsum(degree, dtype=np.int64), links, side="right")
        amounts = damping * ranks[rows] / degree[rows]
        if "weights" in block:
            amounts *= block["weights"][links]
        counts += np.bincount(pages, minlength=len(ids))
        totals += np.bincount(pages, amounts, len(ids))
        chief.offer(pages, amounts, block["name"], rows)

    found = [Inflow(int(counts[at]), float(totals[at]), jumps.get(at)) for at in range(len(ids))]
    for at, amount, name in zip(*chief.trimmed().to_pydict().values(), strict=True):
        found[at].chief.append((name, amount))
    return found


class Chief:
    """The largest sources of each page so far. A hub has millions, so few are kept."""

    def __init__(self, pages: int, top: int) -> None:
        self.top = top
        self.bars = np.zeros(pages)  # no smaller amount can be among a page's largest
        self.tables: list[pa.Table] = []

    def offer(self, pages: Array, amounts: Array, names: pa.StringArray, rows: Array) -> None:
        fit = amounts >= self.bars[pages]
        columns = {"page": pages[fit], "amount": amounts[fit], "name": names.take(rows[fit])}
        self.tables.append(pa.table(columns))
        if sum(map(len, self.tables)) > 2 * self.top * len(self.bars):
            self.tables = [self.trimmed()]

    def trimmed(self) -> pa.Table:
        table = pa.concat_tables(self.tables).combine_chunks().sort_by(LARGEST_FIRST)
        pages = table["page"].to_numpy()
        place = np.arange(len(pages)) - np.searchsorted(pages, pages) + 1
        last = place == self.top
        self.bars[pages[last]] = table["amount"].to_numpy()[last]
        return table.filter(place <= self.top)
