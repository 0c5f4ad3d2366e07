"""Bring each block's names, out-links and redirects together, and write its `graph` record."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pyarrow.compute as pc

from wikirank.jobs.shared.blocks import (
    ID,
    BlockJob,
    gather,
    is_first,
    pack,
    reduce_runs,
    runs,
    scatter,
)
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
            rows, blocks = self.places(ends[live])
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
        graph = {"name": names, "degree": degree, "targets": targets} | _aliases(kinds["aliases"])
        if self.options.pruned:
            graph = self.pruned(block, graph)
        if wikis is not None:
            means = reduce_runs(wikis, degree) / np.maximum(degree, 1)
            graph |= {"weights": wikis / np.repeat(means, degree), "raw_weights": wikis}

        degree = graph["degree"]
        self.counts.update(nodes=len(degree), links=len(targets), dangling=(degree == 0).sum())
        yield block, Record("graph", **graph)

    def pruned(self, block: int, graph: dict[str, Column]) -> dict[str, Column]:
        """Without the red nodes that nothing links to, and numbered anew."""
        ids = self.new_ids.take(self.ids(block, len(graph["name"])), mode="clip")
        stays = ids < FIRST_FATE
        degree, live = graph["degree"][stays], stays[graph["alias_row"]]
        links = pack(np.repeat(np.arange(len(degree)), degree), self.new_ids.take(graph["targets"]))
        return {
            "name": graph["name"].filter(stays),
            "degree": degree,
            "targets": np.sort(links).astype(ID),
            "alias": graph["alias"].filter(live),
            "alias_row": ids[graph["alias_row"][live]] // self.blocks,
        }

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
            each.append(links[is_first(links)])

        links, wikis = each[-1], None
        if self.options.weighted:
            links, repeats = runs(np.sort(np.concatenate(each)))
            wikis = repeats.astype(np.float64)
        self.skipped["duplicate_links"] -= len(links)
        return links, wikis


def _aliases(pieces: list[Record]) -> dict[str, Column]:
    """Sorted, so that the record does not depend on the order in which they came."""
    names = gather_names(pieces)
    order = pc.sort_indices(names).to_numpy()
    return {"alias": names.take(order), "alias_row": gather(pieces, "rows", ID)[order]}


if __name__ == "__main__":
    Group.run()
