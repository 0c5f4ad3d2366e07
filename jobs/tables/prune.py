"""Under --red-links keep, find the nodes that stay: the pages, and what they link to. Map only.

linktarget also has titles that only talk pages link to, or nothing does. Each got an id, since
the links were not yet read.
"""

import numpy as np

from wikirank.jobs.shared.blocks import ID, BlockJob
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.records import Array, Record
from wikirank.jobs.shared.side import SideRecords
from wikirank.jobs.tables.fates import Fate
from wikirank.jobs.tables.id_set import Union, union_of


class Prune(BlockJob):
    def mapper_init(self) -> None:
        self.staying = Union()

    def mapper(self, block: int, record: Record) -> None:
        if record.kind == "links":
            self.staying.add(record["targets"])
        elif record.kind == "nodes":
            is_page = record["is_page"]
            self.staying.add(self.ids(block, len(is_page))[is_page])

    def mapper_final(self) -> Pairs:
        for piece in self.staying.result().records("staying"):
            yield 0, piece


def new_ids(output: SideRecords, blocks: int) -> Array:
    """From this job's output: by old id, the id after pruning, or a fate. The last is a fate."""
    staying = union_of(record for _, record in output)
    rows = 64 * (int(staying.numbers.max(initial=0)) // blocks + 2)
    words = np.zeros(rows * blocks // 64, "<u8")
    words[staying.numbers] = staying.words
    stays = np.unpackbits(words.view(np.uint8), bitorder="little").reshape(rows, blocks)
    ids = (np.cumsum(stays, axis=0, dtype=ID) - 1) * blocks + np.arange(blocks, dtype=ID)
    ids[stays == 0] = Fate.RED_LINKS
    return ids.ravel()


if __name__ == "__main__":
    Prune.run()
