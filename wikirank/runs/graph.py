"""A run's stored graph, a block at a time. Every method keeps it in the same form."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wikirank.errors import RunError
from wikirank.jobs.shared.records import Array, Column, RecordProtocol
from wikirank.runs.stored import StoredRun

Block = dict[str, Column]


class StoredGraph:
    """`output` is "graph", the links as they were read, or "reversed"."""

    def __init__(self, run: StoredRun, output: str = "graph") -> None:
        self.run, self.output = run, output
        self.blocks = run.record.options.blocks or 1
        self._sizes: dict[int, int] = {}  # each block's rows, once all have been seen

    def nodes(self, *more: str) -> Iterator[tuple[int, Block]]:
        """Each block's number, with its `name` and `degree`, and those of `more` that it has."""
        sizes, links = {}, 0
        for number, block in records(self.run, self.output, "name", "degree", *more):
            if number in sizes or len(block.get("name", ())) != len(block.get("degree", [0])):
                raise self.damage(f"block {number} is not as it was written")
            sizes[number] = len(block["degree"])
            links += int(block["degree"].sum())
            yield number, block
        for what, found in (("nodes", sum(sizes.values())), ("links", links)):
            if found != (expected := self.run.record.graph[what]):
                raise self.damage(f"it has {found:,} {what}, not {expected:,}")
        self._sizes = sizes

    def links(self, *more: str) -> Iterator[tuple[int, Block]]:
        """As `nodes`, with `targets`: ids that are all below `id_limit`."""
        limit = self.id_limit
        for number, block in self.nodes("targets", *more):
            targets = block.get("targets")
            if targets is None or len(targets) != block["degree"].sum():
                raise self.damage(f"block {number} has lost links")
            if len(targets) and targets.max() >= limit:
                raise self.damage(f"block {number} links to no page")
            yield number, block

    @property
    def id_limit(self) -> int:
        if not self._sizes:
            for _ in self.nodes():
                pass
        return max(self._sizes.values()) * self.blocks

    def ids(self, number: int, rows: Array) -> Array:
        return rows.astype(np.int64) * self.blocks + number

    def rows_of(self, number: int, by_id: Array) -> Array:
        """One block's part of an array that has a place for each id."""
        return by_id[number :: self.blocks][: self._sizes[number]]

    def in_degrees(self) -> Array:
        """By id: four bytes a node."""
        counts = np.zeros(self.id_limit, np.uint32)
        for _, block in self.links():
            np.add.at(counts, block["targets"], np.uint32(1))
        return counts

    def damage(self, what: str) -> RunError:
        return RunError(f"{self.run.path(self.output)} is damaged: {what}")


def records(run: StoredRun, output: str, *fields: str) -> Iterator[tuple[int, Block]]:
    """The binary records of a kept output: each one's key, and those of the fields that it has."""
    return run.read(output, partial(_decode, fields), size=1)


def _decode(fields: tuple[str, ...], line: bytes) -> tuple[int, Block]:
    number, record = RecordProtocol.read(line[:-1])
    block = {name: column for name in fields if (column := record.get(name)) is not None}
    names = block.keys() & {"name", "alias"}
    return number, block | {name: block[name].cast(pa.string()) for name in names}


def places(names: Column, among: Column, where: str) -> Column:
    """Each name's row in another table of the same run, which must have them all."""
    rows = pc.index_in(names, among.combine_chunks())
    if rows.null_count or len(names) != len(among):
        raise RunError(f"{where} is damaged: its pages are not those of the graph")
    return rows
