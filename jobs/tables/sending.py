"""What `links` and `join` share: pairs of a wiki's ids go in, and the graph's links come out.

Writes `links` (`rows`, `targets`, and the number of the `wiki`) under the block of their source.
"""

from collections.abc import Callable

import numpy as np

from wikirank.jobs.shared.blocks import BlockJob, scatter
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.records import Array
from wikirank.jobs.tables.fates import survivors
from wikirank.jobs.tables.maps import SideMaps

BATCH_LINKS = 4_000_000


class SendingJob(BlockJob):
    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--keep-self-links", action="store_true")

    def start_sending(self) -> None:
        self.maps = SideMaps(self)
        self._held: list[tuple[Array, Array]] = []
        self._size = 0

    def send(self, wiki: int, pages: Array, ids: Array, nodes: Callable[[Array], Array]) -> Pairs:
        """`nodes` maps the targets' `ids`. Call `flush` before the next wiki's links."""
        sources = self.maps[wiki].sources_of(pages)
        kept = survivors(sources, self.skipped)
        sources, targets = sources.take(kept), nodes(ids.take(kept))
        kept = survivors(targets, self.skipped)
        sources, targets = sources.take(kept), targets.take(kept)
        if not self.options.keep_self_links and (same := sources == targets).any():
            self.skipped["self_links"] += int(np.count_nonzero(same))
            sources, targets = sources[~same], targets[~same]

        self._held.append((sources, targets))
        self._size += len(sources)
        if self._size >= BATCH_LINKS:
            yield from self.flush(wiki)

    def flush(self, wiki: int) -> Pairs:
        if not self._held:
            return
        sources, targets = map(np.concatenate, zip(*self._held, strict=True))
        self._held, self._size = [], 0
        rows, blocks = self.places(sources)
        for block, links in scatter(blocks, "links", rows=rows, targets=targets):
            yield block, links.keep("links", "rows", "targets", wiki=np.array([wiki]))
