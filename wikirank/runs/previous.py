"""The ranks that went into the last iteration. It is these that the links carried."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.json

from wikirank.errors import RunError
from wikirank.jobs.shared.records import Array
from wikirank.runs.graph import StoredGraph, places, records
from wikirank.runs.piles import Piles, by_name, pile_count, piles
from wikirank.runs.record import state_name
from wikirank.runs.stored import StoredRun

FIELDS = ("previous", "jump")
PAGE = pa.schema({"name": pa.string()} | dict.fromkeys(FIELDS, pa.float64()))


@dataclass(frozen=True)
class Previous:
    path: str
    by_block: Piles
    total: float  # is not 1 where iterations were mixed

    def block(self, number: int, rows: int) -> tuple[Array, Array | None]:
        """A block's ranks by row, and its part of the jump vector if that is personalised."""
        table = self.by_block[number]
        if len(table) != rows:
            raise RunError(f"{self.path} is damaged: block {number} is not as it was written")
        if "row" in table.column_names:
            table = table.sort_by("row")
        has_jump = "jump" in table.column_names and not table["jump"].null_count
        jump = table["jump"].to_numpy() if has_jump else None
        return table["previous"].to_numpy() / self.total, jump


def last_state(run: StoredRun) -> str:
    return state_name(len(run.record.iterations))


@contextmanager
def previous_ranks(graph: StoredGraph) -> Iterator[Previous]:
    run, total = graph.run, 0.0
    state = last_state(run)
    with piles() as heap:
        if run.record.options.method == "adjacency":
            pages, count = run.read(state, _pages), pile_count(run.record.graph["nodes"])
            for found, ids in by_name(count, pages, _ids(graph)):
                found = found.take(places(ids["name"], found["name"], run.path(state)))
                heap.deal(
                    ids["block"].to_numpy(), found.select(FIELDS).append_column("row", ids[2])
                )
                total += found["previous"].to_numpy().sum()
        else:
            for number, block in records(run, state, *FIELDS):
                if len(block.get("previous", ())):
                    heap.add(number, pa.table(block))
                    total += block["previous"].sum()
        yield Previous(run.path(state), heap, float(total))


def _ids(graph: StoredGraph) -> Iterator[pa.Table]:
    for number, block in graph.nodes():
        rows = np.arange(len(block["name"]))
        yield pa.table({"name": block["name"], "block": np.full_like(rows, number), "row": rows})


def _pages(lines: bytes) -> pa.Table:
    """`"name"<TAB>{"links": [...], ...}` becomes `{"name":"name", ...}`, which Arrow can read.

    The lists come first and are most of the text, so all up to a line's last bracket is cut out.
    """
    codes = np.frombuffer(lines, np.uint8)
    tabs, ends, brackets = (np.flatnonzero(codes == code) for code in b"\t\n]")
    rests = brackets[np.searchsorted(brackets, ends) - 1] + 1
    bounds = np.append(0, np.column_stack([tabs, rests, ends + 1]))
    pieces = pa.Array.from_buffers(
        pa.large_binary(), len(bounds) - 1, [None, pa.py_buffer(bounds), pa.py_buffer(lines)]
    )
    pieces.validate(full=True)
    kept = pieces.filter(np.arange(len(pieces)) % 3 != 1).buffers()[2].to_pybytes()
    text = (b"\n" + kept[:-1]).replace(b"\n", b'\n{"name":')
    return pyarrow.json.read_json(
        io.BytesIO(text),
        pyarrow.json.ReadOptions(use_threads=False, block_size=len(text) + 1),
        pyarrow.json.ParseOptions(explicit_schema=PAGE, unexpected_field_behavior="ignore"),
    )
