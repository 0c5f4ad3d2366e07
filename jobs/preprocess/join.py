"""Put the ids into each chunk's links, and drop what is no link.

Mostly `group` does that in its mappers, with all the ids as a side file (a replicated join). Where
they are too many to send to every node, the job here does it first (a reduce-side join).

Either way the result is `links` (`rows`, `targets`, `weights`) under the block of their source.
"""

from collections.abc import Iterable

import numpy as np

from wikirank.jobs.shared.blocks import BROKEN_REDIRECT, ID, RED_LINK, BlockJob, gather, scatter
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.records import Array, Record, by_kind


class Joining(BlockJob):
    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--keep-self-links", action="store_true")

    def join(self, chunk: Record, ids: Array) -> Pairs:
        # A name that got no answer is past the end of the answers, or a gap among them.
        sources = ids.take(chunk["sources"], mode="clip")
        targets, weights = ids.take(chunk["targets"], mode="clip"), chunk.get("weights")
        if sources.max(initial=0) >= RED_LINK:
            raise LookupError("a page got no id: some of the last job's output is missing")
        rows, blocks = (np.repeat(each, chunk["counts"]) for each in self.places(sources))

        drops = {
            "red_links": targets == RED_LINK,
            "links_to_broken_redirects": targets == BROKEN_REDIRECT,
        }
        if not self.options.keep_self_links:
            drops["self_links"] = np.repeat(sources, chunk["counts"]) == targets
        kept = np.ones(len(targets), bool)
        for reason, dropped in drops.items():
            self.skipped[reason] += int(np.count_nonzero(dropped))
            kept &= ~dropped
        weights = None if weights is None else weights[kept]
        return scatter(
            blocks[kept], "links", rows=rows[kept], targets=targets[kept], weights=weights
        )


def ids_by_index(answers: list[Record]) -> Array:
    """The id of each of a chunk's names. Only a redirect that leads nowhere has no answer."""
    index = gather(answers, "index", ID)
    ids = np.full(int(index.max(initial=0)) + 2, BROKEN_REDIRECT, ID)
    ids[index] = gather(answers, "id", ID)
    return ids


class Join(Joining):
    def mapper(self, chunk: int, record: Record) -> Pairs:
        if record.kind in ("chunk", "ids"):
            yield chunk, record

    def reducer(self, _: int, records: Iterable[Record]) -> Pairs:
        kinds = by_kind(records)
        ids = ids_by_index(kinds["ids"])
        for piece in kinds["chunk"]:
            yield from self.join(piece, ids)


if __name__ == "__main__":
    Join.run()
