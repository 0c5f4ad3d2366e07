"""For links that came with titles: bring a chunk's pairs and the answers to its `asks` together."""

from collections.abc import Iterable

import numpy as np

from wikirank.jobs.shared.blocks import ID
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.records import Record, by_kind
from wikirank.jobs.tables.fates import Fate
from wikirank.jobs.tables.sending import SendingJob


class Join(SendingJob):
    def mapper(self, chunk: int, record: Record) -> Pairs:
        if record.kind in ("pairs", "asks"):
            yield chunk, record

    def reducer_init(self) -> None:
        self.start_sending()

    def reducer(self, _: int, records: Iterable[Record]) -> Pairs:
        kinds = by_kind(records)
        [pairs] = kinds["pairs"]
        wiki, targets = int(pairs["wiki"][0]), pairs["targets"]
        nodes = np.full(int(targets.max(initial=0)) + 1, Fate.LINKS_TO_OTHER_NAMESPACES, ID)
        for answer in kinds["asks"]:
            nodes[answer["id"]] = self.maps[wiki].ends_of(answer["page"])
            nodes[answer["lost"]] = answer["node"]
        yield from self.send(wiki, pairs["sources"], targets, nodes.take)
        yield from self.flush(wiki)


if __name__ == "__main__":
    Join.run()
