"""Give every node its id, and count the nodes: this job's `nodes` counter is N.

All requests for a name meet in its block's reducer, so each node is counted exactly once.
Writes each block's `nodes`, and to each chunk `ids` (`index`, `id`). The nodes have their `name`
by row, and the names of their redirects as `alias`, with `alias_row`.
"""

from collections.abc import Iterable

import numpy as np
import pyarrow.compute as pc

from wikirank.jobs.preprocess.chains import LOOP, chain_ends
from wikirank.jobs.preprocess.requests import (
    NOBODY,
    NOWHERE,
    as_requests,
    join_requests,
    renamed,
    replaced,
    send_by,
)
from wikirank.jobs.shared.blocks import ID, RED_LINK, BlockJob, scatter, unpack
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.names import gather_names
from wikirank.jobs.shared.records import Column, Record, by_kind
from wikirank.jobs.shared.side import SideRecords


class Number(BlockJob):
    COUNTERS = ("nodes",)

    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--red-links", choices=("keep", "drop"), default="keep")
        self.add_passthru_arg("--chains", action="store_true", help="read the side file `middles`")

    def mapper_init(self) -> None:
        side = SideRecords(self, "middles") if self.options.chains else ()
        self.middles, self.ends = chain_ends(each for _, each in side if each.kind == "middles")
        self.targets = pc.replace_substring(self.ends, LOOP, NOWHERE)

    def mapper(self, chunk: int, record: Record) -> Pairs:
        if record.kind in ("names", "requests"):
            requests = as_requests(chunk, record)
            if self.middles:
                requests = renamed(requests, self.middles, self.targets)
            yield from send_by("name", requests, self.blocks)
        elif record.kind == "ends":
            name = replaced(record["name"], self.middles, self.ends)
            yield from send_by("name", record.keep("ends", "alias", name=name), self.blocks)

    def reducer(self, block: int, records: Iterable[Record]) -> Pairs:
        kinds = by_kind(records)
        requests = join_requests(kinds["requests"])
        encoded = requests["name"].dictionary_encode()
        names, which = encoded.dictionary, encoded.indices.to_numpy()
        is_page = np.zeros(len(names), bool)
        is_page[which[requests["is_page"]]] = True

        # Sorted, so that ids do not depend on the order of the input.
        nodes = pc.sort_indices(names).to_numpy()
        if self.options.red_links == "drop":
            nodes = nodes[is_page[nodes]]
        self.counts["nodes"] += len(nodes)
        name = names.take(nodes)
        aliases = self.aliases(kinds["ends"], name, names.filter(is_page)) if kinds["ends"] else {}
        yield block, Record("nodes", name=name, **aliases)

        ids = np.full(len(names), RED_LINK, ID)
        ids[nodes] = self.ids(block, len(nodes))
        chunk, index = unpack(requests["ticket"])
        answers = scatter(chunk, "ids", index=index, id=ids[which])
        yield from (answer for answer in answers if answer[0] != NOBODY)

    def aliases(self, records: list[Record], nodes: Column, pages: Column) -> dict[str, Column]:
        """The redirects that lead to this block's nodes. Those that reach no page are counted."""
        alias = gather_names(records, "alias")
        order = pc.sort_indices(alias)
        alias, end = alias.take(order), gather_names(records).take(order)
        loops = pc.equal(end, LOOP).true_count
        dead_ends = pc.is_in(end, pages).false_count - loops
        self.skipped.update(redirect_loops=loops, redirect_dead_ends=dead_ends)
        rows = pc.index_in(end, nodes)
        found = rows.drop_null().to_numpy().astype(ID)
        return {"alias": alias.filter(rows.is_valid()), "alias_row": found}


if __name__ == "__main__":
    Number.run()
