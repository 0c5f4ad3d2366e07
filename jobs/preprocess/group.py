"""Bring each block's out-links together, merge the duplicates, and write the graph.

A `graph` record has `name` and `degree` by row, then `targets` and `weights` by link, row after
row. A page's weights average 1, so that a link carries weight * rank / degree; `raw_weights` are
as they were given. It keeps the redirects that `number` found.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from wikirank.jobs.preprocess.join import Joining, ids_by_index
from wikirank.jobs.shared.blocks import (
    ID,
    gather,
    gather_weights,
    is_first,
    pack,
    reduce_runs,
    run_lengths,
    runs,
    unpack,
)
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.records import Array, Record, by_kind
from wikirank.jobs.shared.side import SideRecords


class Group(Joining):
    COUNTERS = ("nodes", "links", "dangling")

    def mapper_init(self) -> None:
        answers = SideRecords(self, "ids")
        # A chunk's pieces come one after another.
        self.ids_of = lru_cache(1)(lambda chunk: ids_by_index(answers.get(chunk, "ids")))

    def mapper(self, key: int, record: Record) -> Pairs:
        if record.kind in ("nodes", "links"):
            yield key, record
        elif record.kind == "chunk":
            yield from self.join(record, self.ids_of(key))

    def reducer(self, block: int, records: Iterable[Record]) -> Pairs:
        kinds = by_kind(records)
        [nodes] = kinds["nodes"]
        links = pack(gather(kinds["links"], "rows", ID), gather(kinds["links"], "targets", ID))
        weights = gather_weights(kinds["links"])

        raw = None
        if weights is None:
            links.sort()
            distinct = links[is_first(links)]
        else:
            positive = weights > 0
            self.skipped["zero_weight_links"] += int((~positive).sum())
            links = links[positive]
            distinct, weights, raw = merge_weighted(links, weights[positive])
        self.skipped["duplicate_links"] += len(links) - len(distinct)

        rows, targets = unpack(distinct)
        degree = run_lengths(rows, len(nodes["name"]))
        self.counts.update(nodes=len(degree), links=len(targets), dangling=(degree == 0).sum())
        fields = {"degree": degree, "targets": targets, "weights": weights, "raw_weights": raw}
        yield block, nodes.keep("graph", "name", "alias", "alias_row", **fields)


def merge_weighted(links: Array, weights: Array) -> tuple[Array, Array, Array]:
    """The distinct links, and their summed weights: scaled to average 1 on each page, and raw."""
    order = np.lexsort((weights, links))
    links, weights = links[order], weights[order]
    distinct, repeats = runs(links)
    with np.errstate(over="ignore"):
        raw = reduce_runs(weights, repeats)

    # Scale before adding: a sum of weights near 1e308 would overflow.
    _, per_page = runs(unpack(links)[0])
    weights /= np.repeat(reduce_runs(weights, per_page, np.maximum), per_page)
    weights = reduce_runs(weights, repeats)
    _, degree = runs(unpack(distinct)[0])
    return distinct, weights * np.repeat(degree / reduce_runs(weights, degree), degree), raw


if __name__ == "__main__":
    Group.run()
