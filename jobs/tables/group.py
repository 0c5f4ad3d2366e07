"""Bring each block's names, out-links and redirects together, and write its `graph` record."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pyarrow.compute as pc

from wikirank.jobs.shared.blocks import ID, BlockJob, gather, pack, reduce_runs, runs, scatter
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.names import gather_names
from wikirank.jobs.shared.records import Array, Column, Record, by_kind
from wikirank.jobs.shared.side import SideRecords
from wikirank.jobs.tables.fates import FIRST_FATE
from wikirank.jobs.tables.maps import SideMaps
from wikirank.jobs.tables.prune import new_ids


class Group(BlockJob):
    COUNTERS = ("nodes_read", "nodes", "links", "dangling")

    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--pruned", action="store_true", help="read the file `prune`")
        self.add_passthru_arg("--weighted", action="store_true", help="by the number of wikis")

    def mapper_init(self) -> None:
        self.maps = SideMaps(self)

    def mapper(self, key: int, record: Record) -> Pairs:
        if record.kind in ("nodes", "links"):
            yield key, record
        elif record.kind == "aliases":
            ends = self.maps[key].ends_of(record["id"])
            live = np.flatnonzero(ends < FIRST_FATE)
            rows, blocks = np.divmod(ends[live], self.blocks)
            yield from scatter(blocks, "aliases", name=record["name"].take(live), rows=rows)

    def reducer_init(self) -> None:
        if self.options.pruned:
            self.new_ids = new_ids(SideRecords(self, "prune"), self.blocks)

    def reducer(self, block: int, records: Iterable[Record]) -> Pairs:
        self.heartbeat()
        kinds = by_kind(records)
        [nodes] = kinds["nodes"]
        names = nodes["name"]
        self.counts["nodes_read"] += len(names)
        links, wikis = self.distinct(kinds.pop("links", []))
        starts: Array = np.searchsorted(links, np.arange(len(names) + 1, dtype=np.uint64) << 32)
        degree = np.diff(starts).astype(ID)
        targets = links.astype(ID)
        alias, alias_row = _aliases(kinds["aliases"])

        if self.options.pruned:
            ids = self.new_ids.take(self.ids(block, len(names)), mode="clip")
            stays = ids < FIRST_FATE
            names, degree = names.filter(stays), degree[stays]
            alias, alias_row = alias.filter(stays[alias_row]), alias_row[stays[alias_row]]
            alias_row = ids[alias_row] // self.blocks
            links = pack(np.repeat(np.arange(len(names)), degree), self.new_ids.take(targets))
            targets = np.sort(links).astype(ID)

        self.counts.update(nodes=len(degree), links=len(targets), dangling=(degree == 0).sum())
        optional = {"alias": alias, "alias_row": alias_row} if len(alias) else {}
        if wikis is not None:
            means = reduce_runs(wikis, degree) / np.maximum(degree, 1)
            optional |= {"weights": wikis / np.repeat(means, degree), "raw_weights": wikis}
        yield block, Record("graph", name=names, degree=degree, targets=targets, **optional)

    def distinct(self, pieces: list[Record]) -> tuple[Array, Array | None]:
        """The sorted links, and if they are weighted, how many wikis have each."""
        by_wiki = defaultdict(list)
        for piece in pieces:
            by_wiki[int(piece["wiki"][0])].append(piece)
        each = [np.empty(0, np.uint64)]
        for own in by_wiki.values():
            links = pack(gather(own, "rows", ID), gather(own, "targets", ID))
            links.sort()
            self.skipped["duplicate_links"] += len(links)
            each.append(links[np.append(True, links[1:] != links[:-1])])

        links, wikis = each[-1], None
        if self.options.weighted:
            links, repeats = runs(np.sort(np.concatenate(each)))
            wikis = repeats.astype(np.float64)
        self.skipped["duplicate_links"] -= len(links)
        return links, wikis


def _aliases(pieces: list[Record]) -> tuple[Column, Array]:
    """Sorted, so that the record does not depend on the order in which they came."""
    names = gather_names(pieces)
    order = pc.sort_indices(names).to_numpy()
    return names.take(order), gather(pieces, "rows", ID)[order]


if __name__ == "__main__":
    Group.run()
