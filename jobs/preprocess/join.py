"""Put the ids into each chunk's links (a reduce-side join), and drop what is no link.

Writes `links` (`rows`, `targets`, `weights`) under the block of their source.
"""

from collections.abc import Iterable

import numpy as np

from wikirank.jobs.shared.blocks import BROKEN_REDIRECT, ID, RED_LINK, BlockJob, scatter
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.records import Record, by_kind


class Join(BlockJob):
    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--keep-self-links", action="store_true")

    def mapper(self, chunk: int, record: Record) -> Pairs:
        if record.kind in ("chunk", "ids"):
            yield chunk, record

    def reducer(self, _: int, records: Iterable[Record]) -> Pairs:
        kinds = by_kind(records)
        [chunk] = kinds["chunk"]
        ids = np.full(chunk["size"][0], BROKEN_REDIRECT, ID)  # the only names with no answer
        for answer in kinds["ids"]:
            ids[answer["index"]] = answer["id"]
        sources, targets = ids.take(chunk["sources"]), ids.take(chunk["targets"])
        if sources.max(initial=0) >= RED_LINK:
            raise LookupError("a page got no id: some of the last job's output is missing")

        drops = {
            "red_links": targets == RED_LINK,
            "links_to_broken_redirects": targets == BROKEN_REDIRECT,
        }
        if not self.options.keep_self_links:
            drops["self_links"] = sources == targets
        kept = np.ones(len(targets), bool)
        for reason, dropped in drops.items():
            self.skipped[reason] += int(np.count_nonzero(dropped))
            kept &= ~dropped

        rows, block = np.divmod(sources[kept], self.blocks)
        weights = chunk.get("weights")
        weights = None if weights is None else weights[kept]
        yield from scatter(block, "links", rows=rows, targets=targets[kept], weights=weights)


if __name__ == "__main__":
    Join.run()
