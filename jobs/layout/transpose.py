"""Turn out-links into in-links: the graph's last trip through a shuffle, under `rows`.

A `rows` record has `counts` by row, then `sources` and `weights` by link, row after row.
"""

from collections.abc import Iterable

import numpy as np

from wikirank.jobs.shared.blocks import ID, BlockJob, gather, gather_weights, grouped, scatter
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.records import Record, by_kind


class Transpose(BlockJob):
    COUNTERS = ("links",)

    def mapper(self, block: int, graph: Record) -> Pairs:
        yield block, graph.keep("nodes", "degree")
        yield from self.send_to_targets(block, graph)

    def send_to_targets(self, block: int, graph: Record) -> Pairs:
        degree = graph["degree"]
        sources = np.repeat(self.ids(block, len(degree)), degree)
        rows, blocks = np.divmod(graph["targets"], self.blocks)
        return scatter(blocks, "links", rows=rows, sources=sources, weights=graph.get("weights"))

    def reducer(self, block: int, records: Iterable[Record]) -> Pairs:
        kinds = by_kind(records)
        [nodes] = kinds["nodes"]
        # In a fixed order, every run adds a row's floats alike, and gets the very same rank.
        links = sorted(kinds["links"], key=lambda piece: piece["sources"][0])
        rows = gather(links, "rows", ID)
        order, _, _ = grouped(rows)

        sources, weights = gather(links, "sources", ID)[order], gather_weights(links)
        weights = None if weights is None else weights[order]
        counts = np.bincount(rows, minlength=len(nodes["degree"])).astype(ID)
        self.counts["links"] += len(sources)
        yield block, Record("rows", counts=counts, sources=sources, weights=weights)


if __name__ == "__main__":
    Transpose.run()
