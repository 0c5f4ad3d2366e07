"""Make a node of each Wikidata item, in however many wikis it has a page.

Writes each block's `nodes` (`name`), and under each wiki's number its `numbers` (`id`, `node`).
"""

from collections.abc import Iterable

import numpy as np
import pyarrow.compute as pc

from wikirank.jobs.shared.blocks import BlockJob, gather, narrow, scatter
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.names import block_of, gather_names
from wikirank.jobs.shared.records import Record

BATCH_PAGES = 2_000_000


class Items(BlockJob):
    COUNTERS = ("nodes",)

    def mapper_init(self) -> None:
        self.held: list[Record] = []
        self.size = 0

    def mapper(self, wiki: int, record: Record) -> Pairs:
        if record.kind == "items":
            pages = len(record["id"])
            self.held.append(record.keep("items", "id", "name", wiki=np.full(pages, wiki)))
            self.size += pages
        if self.size >= BATCH_PAGES:
            yield from self.mapper_final()

    def mapper_final(self) -> Pairs:
        held, names = self.held, gather_names(self.held)
        self.mapper_init()
        ids, wikis = gather(held, "id", np.uint8), narrow(gather(held, "wiki", np.int64))
        return scatter(block_of(names, self.blocks), "items", name=names, id=ids, wiki=wikis)

    def reducer(self, block: int, records: Iterable[Record]) -> Pairs:
        items = list(records)
        names = gather_names(items)
        distinct = pc.unique(names).sort()
        self.counts["nodes"] += len(distinct)
        yield block, Record("nodes", name=distinct)

        nodes = self.ids(block, len(distinct))[pc.index_in(names, distinct).to_numpy()]
        ids, wikis = gather(items, "id", np.uint8), gather(items, "wiki", np.uint32)
        yield from scatter(wikis, "numbers", id=ids, node=nodes)


if __name__ == "__main__":
    Items.run()
