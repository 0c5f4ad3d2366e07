"""Read the input, in chunks of links with their own small dictionaries of names. Map only.

Writes, under each chunk's number:
    names      `name`, `is_page`
    chunk      `sources`, `targets` (indexes into the names), `weights`, `size` (of the names)
    aliases    `name`, `target`: the redirects, as they were read
and for each split a `note` on what was read.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wikirank.jobs.preprocess.feed import Split
from wikirank.jobs.preprocess.reading import ReadingJob
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.records import Record
from wikirank.parser import formats
from wikirank.parser.model import Batch, Tally

CHUNK_BYTES = 96 << 20
CHUNK_LINKS = 2_000_000
CHUNKS_PER_TASK = 10_000


class Parse(ReadingJob):
    COUNTERS = (*ReadingJob.COUNTERS, "links_read", "names_read", "redirects_read")

    def mapper_init(self) -> None:
        first = int(self.settings["mapreduce_task_partition"]) * CHUNKS_PER_TASK
        self.numbers = iter(range(first, first + CHUNKS_PER_TASK))
        self.batches: list[Batch] = []
        self.links = self.size = 0

    def mapper(self, _: None, split: Split) -> Pairs:
        tally = Tally()
        read = formats.load(split.source.format).read
        for batch in read(split.blocks, split.source, tally):
            self.heartbeat()
            self.batches.append(batch)
            self.links += len(batch.sources)
            self.size += sum(column.nbytes for column in batch if column is not None)
            if self.links >= CHUNK_LINKS or self.size >= CHUNK_BYTES:
                yield from self.flush()
        yield 0, self.note(split, tally)

    def mapper_final(self) -> Pairs:
        yield from self.flush()

    def flush(self) -> Pairs:
        batches, self.batches = self.batches, []
        self.links = self.size = 0
        if not batches:
            return
        number = next(self.numbers)
        names, chunk = encode(batches)
        self.counts["links_read"] += len(chunk["sources"])
        self.counts["names_read"] += len(names["name"])
        yield number, names
        yield number, chunk

        if len(redirects := column(batches, "redirects")):
            self.counts["redirects_read"] += len(redirects)
            targets = column(batches, "redirect_targets").combine_chunks()
            yield number, Record("aliases", name=redirects.combine_chunks(), target=targets)


def encode(batches: list[Batch]) -> tuple[Record, Record]:
    """The distinct names of some batches, and their links as indexes into those names."""
    sources, targets, pages = (column(batches, field) for field in ("sources", "targets", "pages"))
    every = pa.chunked_array(targets.chunks + sources.chunks + pages.chunks, pa.string())
    encoded = pc.dictionary_encode(every).combine_chunks()
    indexes, links = encoded.indices.to_numpy(), len(targets)

    is_page = np.zeros(len(encoded.dictionary), bool)
    is_page[indexes[links:]] = True
    weights = [batch.weights for batch in batches if batch.weights is not None]
    return Record("names", name=encoded.dictionary, is_page=is_page), Record(
        "chunk",
        sources=indexes[links : 2 * links],
        targets=indexes[:links],
        weights=np.concatenate(weights) if weights else None,
        size=np.array([len(is_page)]),
    )


def column(batches: list[Batch], field: str) -> pa.ChunkedArray:
    parts = [getattr(batch, field) for batch in batches]
    return pa.chunked_array([part for part in parts if part is not None], pa.string())


if __name__ == "__main__":
    Parse.run()
