"""Tables that are too large for memory: dealt into piles on disk, and taken up one at a time."""

import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wikirank.jobs.shared.blocks import grouped
from wikirank.jobs.shared.names import block_of
from wikirank.jobs.shared.records import Array
from wikirank.runs.columns import BEST_FIRST

PAGES_IN_MEMORY = 250_000
BYTES_IN_MEMORY = 8 << 20  # a small run needs no disk


class Piles:
    """Numbered piles of rows, in one temporary file that has no name and so cannot be left."""

    def __init__(self, file: "tempfile.SpooledTemporaryFile[bytes]") -> None:
        self._file = file
        self._places: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._schema = pa.schema([])

    def add(self, key: int, table: pa.Table) -> None:
        self._schema = table.schema
        for batch in table.to_batches():
            self._places[key].append((self._file.seek(0, 2), self._file.write(batch.serialize())))

    def deal(self, keys: Array, table: pa.Table) -> None:
        """Put each row on the pile that its key names."""
        order, distinct, counts = grouped(keys.astype(np.uint32))
        table = table.take(order)
        for key, end, count in zip(distinct.tolist(), np.cumsum(counts), counts, strict=True):
            self.add(key, table.slice(end - count, count))

    def __getitem__(self, key: int) -> pa.Table:
        batches = []
        for start, size in self._places.get(key, ()):
            self._file.seek(start)
            batches.append(pa.ipc.read_record_batch(self._file.read(size), self._schema))
        return pa.Table.from_batches(batches, self._schema).combine_chunks()


@contextmanager
def piles() -> Iterator[Piles]:
    with tempfile.SpooledTemporaryFile(BYTES_IN_MEMORY, prefix="wikirank-") as file:
        yield Piles(file)


def pile_count(rows: int) -> int:
    return rows // PAGES_IN_MEMORY + 1


def by_name(count: int, *sides: Iterable[pa.Table]) -> Iterator[list[pa.Table]]:
    """A table for each side, `count` times, such that equal names come at the same time."""
    with ExitStack() as stack:
        dealt = [stack.enter_context(piles()) for _ in sides]
        for side, heap in zip(sides, dealt, strict=True):
            for table in filter(len, side):
                heap.deal(block_of(table["name"].combine_chunks(), count), table)
        for key in range(count):
            yield [heap[key] for heap in dealt]


def best_first(rows: int, samples: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Sort by falling `rank`, then `name`. The first table must be a fair sample of all.

    Some of its rows become the fences between piles. They are whole rows, not ranks, because
    millions of pages can have the same rank.
    """
    count, fences = pile_count(rows), None
    with piles() as heap:
        for table in filter(len, samples):
            if fences is None:
                fences = table.sort_by(BEST_FIRST).take(np.arange(1, count) * len(table) // count)
            both = pa.concat_tables([table, fences]).combine_chunks()
            order = pc.sort_indices(both, BEST_FIRST).to_numpy()
            is_fence = order >= len(table)
            heap.deal(np.cumsum(is_fence)[~is_fence], table.take(order[~is_fence]))
        for key in range(count):
            yield heap[key].sort_by(BEST_FIRST)
