"""Give every node its id, and count the nodes: this job's `nodes` counter is N.

All requests for a name meet in its block's reducer, so each node is counted exactly once.
Writes each block's `nodes` (`name`, by row), and to each chunk `ids` (`index`, `id`).
"""

from collections.abc import Iterable

import numpy as np
import pyarrow.compute as pc

from wikirank.jobs.preprocess.requests import read_requests, send_requests
from wikirank.jobs.shared.blocks import ID, RED_LINK, BlockJob, scatter, unpack
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.names import block_of, gather_names
from wikirank.jobs.shared.records import Record, by_kind


class Number(BlockJob):
    COUNTERS = ("nodes",)

    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--red-links", choices=("keep", "drop"), default="keep")

    def mapper(self, key: int, record: Record) -> Pairs:
        if record.kind in ("names", "requests"):
            yield from send_requests(key, record, self.blocks)
        elif record.kind == "ends":
            yield from scatter(block_of(record["name"], self.blocks), "ends", name=record["name"])

    def reducer(self, block: int, records: Iterable[Record]) -> Pairs:
        kinds = by_kind(records)
        asked, said_page, ticket = read_requests(kinds["requests"])
        encoded = asked.dictionary_encode()
        names, which = encoded.dictionary, encoded.indices.to_numpy()
        is_page = np.zeros(len(names), bool)
        is_page[which[said_page]] = True

        found = pc.is_in(gather_names(kinds["ends"]), names.filter(is_page))
        self.skipped["redirect_dead_ends"] += found.false_count

        # Sorted, so that ids do not depend on the order of the input.
        nodes = pc.sort_indices(names).to_numpy()
        if self.options.red_links == "drop":
            nodes = nodes[is_page[nodes]]
        self.counts["nodes"] += len(nodes)
        yield block, Record("nodes", name=names.take(nodes))

        ids = np.full(len(names), RED_LINK, ID)
        ids[nodes] = self.ids(block, len(nodes))
        chunk, index = unpack(ticket)
        yield from scatter(chunk, "ids", index=index, id=ids[which])


if __name__ == "__main__":
    Number.run()
