"""Bring each block's out-links together, merge the duplicates, and write the graph.

A `graph` record has `name` and `degree` by row, then `targets` and `weights` by link, row after
row. A page's weights average 1, so that a link carries weight * rank / degree.
"""

from collections.abc import Iterable

import numpy as np

from wikirank.jobs.shared.blocks import (
    ID,
    BlockJob,
    gather,
    gather_weights,
    pack,
    reduce_runs,
    runs,
    unpack,
)
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.records import Array, Record, by_kind


class Group(BlockJob):
    COUNTERS = ("nodes", "links", "dangling")

    def mapper(self, block: int, record: Record) -> Pairs:
        if record.kind in ("nodes", "links"):
            yield block, record

    def reducer(self, block: int, records: Iterable[Record]) -> Pairs:
        kinds = by_kind(records)
        [nodes] = kinds["nodes"]
        links = pack(gather(kinds["links"], "rows", ID), gather(kinds["links"], "targets", ID))
        weights = gather_weights(kinds["links"])

        if weights is None:
            distinct, _ = runs(np.sort(links))
        else:
            positive = weights > 0
            self.skipped["zero_weight_links"] += int((~positive).sum())
            links = links[positive]
            distinct, weights = merge_weighted(links, weights[positive])
        self.skipped["duplicate_links"] += len(links) - len(distinct)

        rows, targets = unpack(distinct)
        degree = np.bincount(rows, minlength=len(nodes["name"])).astype(ID)
        self.counts.update(nodes=len(degree), links=len(targets), dangling=(degree == 0).sum())
        yield block, nodes.keep("graph", "name", degree=degree, targets=targets, weights=weights)


def merge_weighted(links: Array, weights: Array) -> tuple[Array, Array]:
    """The distinct links, and their summed weights, scaled to average 1 on each page."""
    order = np.lexsort((weights, links))
    links, weights = links[order], weights[order]
    # Scale before adding: a sum of weights near 1e308 would overflow.
    _, per_page = runs(unpack(links)[0])
    weights /= np.repeat(reduce_runs(weights, per_page, np.maximum), per_page)

    distinct, repeats = runs(links)
    weights = reduce_runs(weights, repeats)
    _, degree = runs(unpack(distinct)[0])
    return distinct, weights * np.repeat(degree / reduce_runs(weights, degree), degree)


if __name__ == "__main__":
    Group.run()
