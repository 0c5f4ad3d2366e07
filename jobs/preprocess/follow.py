"""Join the chunks' names with the chased redirects: a redirect's name becomes its target's.

Writes `requests`, less those for a redirect that leads nowhere, and the redirects' `ends`.
"""

from collections.abc import Iterable

import numpy as np
import pyarrow.compute as pc

from wikirank.jobs.preprocess.redirect_table import read_table, send_table
from wikirank.jobs.preprocess.requests import read_requests, send_requests
from wikirank.jobs.shared.blocks import BlockJob
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.names import as_names
from wikirank.jobs.shared.records import Record, by_kind

NOWHERE = b""


class Follow(BlockJob):
    def mapper(self, key: int, record: Record) -> Pairs:
        if record.kind == "names":
            yield from send_requests(key, record, self.blocks)
        elif record.kind == "redirects":
            yield from send_table(record, "redirects", "name", self.blocks)

    def reducer(self, block: int, records: Iterable[Record]) -> Pairs:
        kinds = by_kind(records)
        table = read_table(kinds["redirects"])
        ends = [target for target, settled in table.values() if settled]
        self.skipped["redirect_loops"] += len(table) - len(ends)
        yield block, Record("ends", name=as_names(ends))

        name, is_page, ticket = read_requests(kinds["requests"])
        targets = as_names([target if settled else NOWHERE for target, settled in table.values()])
        name = pc.coalesce(targets.take(pc.index_in(name, as_names(list(table)))), name)
        live = np.flatnonzero(pc.binary_length(name).to_numpy())
        requests = Record(
            "requests", name=name.take(live), is_page=is_page[live], ticket=ticket[live]
        )
        yield block, requests


if __name__ == "__main__":
    Follow.run()
