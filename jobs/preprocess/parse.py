"""Read the input, in chunks of links with their own small dictionaries of names. Map only.

Writes, under each chunk's number:
    names      `name`, `is_page`
    chunk      `sources`, `targets` (indexes into the names), `weights`, `size` (of the names)
    aliases    `name`, `target`: the redirects, as they were read
and for each split a `note` on what was read.
"""

import json
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from mrjob.protocol import BytesValueProtocol

from wikirank.jobs.preprocess.feed import Feed, Split
from wikirank.jobs.shared.blocks import BlockJob
from wikirank.jobs.shared.job import Pair, Pairs
from wikirank.jobs.shared.records import Record
from wikirank.parser import formats
from wikirank.parser.model import Batch, Tally

CHUNK_BYTES = 96 << 20
CHUNK_LINKS = 2_000_000
CHUNKS_PER_TASK = 10_000


class Parse(BlockJob):
    INPUT_PROTOCOL = BytesValueProtocol
    COUNTERS = (
        *("records", "malformed", "documents_opened", "documents_closed"),
        *("links_read", "names_read", "redirects_read"),
    )

    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--piped", action="store_true", help="Hadoop reads the files")

    def map_pairs(self, pairs: Iterable[Pair], step_num: int = 0) -> Pairs:
        """Hand the mapper whole splits, where mrjob would hand it lines."""
        feed = Feed(self.side_json("sources"))
        if self.options.piped:
            splits = [feed.from_hadoop(self.stdin, self.settings)]
        else:
            splits = [feed.from_disk(line) for _, line in pairs]
        return super().map_pairs(((None, split) for split in splits), step_num)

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

    def note(self, split: Split, tally: Tally) -> Record:
        self.skipped.update(tally.skipped)
        self.counts.update(
            records=tally.records,
            malformed=tally.malformed,
            documents_opened=tally.opened,
            documents_closed=tally.closed,
        )
        note = {
            "file": split.file,
            "start": split.start,
            "lines": tally.lines,
            "unclosed": tally.opened - tally.closed,
            "examples": tally.examples,
        }
        return Record("note", json=np.frombuffer(json.dumps(note).encode(), np.uint8))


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
