"""A run, as a program reads it."""

from collections.abc import Iterator

from wikirank.runs.record import Iteration, RunRecord
from wikirank.runs.stored import StoredRun
from wikirank.stores.base import Store


class Run:
    """The result of `rank` or `open_run`, which alone make one.

    Attributes:
        folder: the run folder, as an absolute path or a URI.
        status: "done", "not_converged", "running", "failed" or "interrupted".
        nodes, links, dangling: the graph's size; None until preprocessing has ended.
        skipped: how much was left out, by reason.
        iterations: each iteration's figures.
        error_bound: the most that the ranks can lie from the true PageRank, in L1.
    """

    def __init__(self, folder: str, store: Store, record: RunRecord) -> None:
        self._stored, self._record = StoredRun(folder, store, record), record
        self.folder: str = folder
        self.status: str = record.status
        self.nodes: int | None = record.graph.get("nodes")
        self.links: int | None = record.graph.get("links")
        self.dangling: int | None = record.graph.get("dangling")
        self.skipped: dict[str, int] = dict(record.skipped)
        self.iterations: list[Iteration] = list(record.iterations)
        self.error_bound: float | None = record.error_bound

    def __repr__(self) -> str:
        return f"<Run {self.folder}: {self.status}, {len(self.iterations)} iterations>"

    @property
    def top(self) -> list[tuple[str, float]]:
        """The top K as (name, rank): best first, ties by name."""
        return list(self._stored.top())

    def ranks(self) -> Iterator[tuple[str, float]]:
        """Every node's (name, rank), in no order, read as they are asked for."""
        return self._stored.ranks()


def stored(run: Run) -> StoredRun:
    """For the rest of the package: all that is behind a Run."""
    return run._stored
