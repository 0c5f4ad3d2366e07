"""A run's stored graph, a block at a time. Every method keeps it in the same form."""

from collections.abc import Iterator
from functools import partial
from itertools import chain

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
            if number in sizes or not 0 <= number < self.blocks or not _is_whole(block):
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
            if "targets" not in block or block["targets"].max(initial=0) >= limit:
                raise self.damage(f"block {number} has links to no page")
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
        return self.run.damage(self.output, what)


def records(run: StoredRun, output: str, *fields: str) -> Iterator[tuple[int, Block]]:
    """The binary records of a kept output: each one's key, and those of the fields that it has."""
    return chain.from_iterable(run.read(output, partial(_decode, fields)))


def _decode(fields: tuple[str, ...], lines: bytes) -> list[tuple[int, Block]]:
    blocks, start = [], 0
    while end := lines.find(b"\n", start) + 1:
        number, record = RecordProtocol.read(lines[start:end])
        block = {name: column for name in fields if (column := record.get(name)) is not None}
        for name in block.keys() & {"name", "alias"}:
            block[name].validate(full=True)
            block[name] = block[name].cast(pa.string())
        blocks.append((number, block))
        start = end
    return blocks


def _is_whole(block: Block) -> bool:
    """Whether its columns fit each other, so that they are safe to use before they are checked."""
    if "degree" not in block or len(block.get("name", ())) != len(block["degree"]):
        return False
    rows, aliases = len(block["degree"]), block.get("alias_row", np.zeros(0))
    if len(aliases) != len(block.get("alias", ())) or (aliases >= rows).any():
        return False
    by_link = block.keys() & {"targets", "weights", "raw_weights"}
    return all(len(block[name]) == block["degree"].sum() for name in by_link)


def places(names: Column, among: Column, where: str) -> Column:
    """Each name's row in another table of the same run, which must have them all."""
    rows = pc.index_in(names, among.combine_chunks())
    if rows.null_count or len(names) != len(among):
        raise RunError(f"{where} is damaged: its pages are not those of the graph")
    return rows
