"""A run folder, for the rest of the package to read. Programs get the smaller `Run`."""

from collections.abc import Iterator
from dataclasses import dataclass

from wikirank.errors import RunError
from wikirank.jobs.shared.lines import RankProtocol
from wikirank.runs.folder import RANKS, TOP
from wikirank.runs.record import RunRecord
from wikirank.stores.base import Store


@dataclass(frozen=True)
class StoredRun:
    folder: str
    store: Store
    record: RunRecord

    def top(self) -> Iterator[tuple[str, float]]:
        return self._read(TOP, [f"{self.folder}/{TOP}"], self.record.top_count)

    def ranks(self) -> Iterator[tuple[str, float]]:
        files = self.store.files(f"{self.folder}/{RANKS}")
        parts = [each.path for each in files if each.path.rpartition("/")[2].startswith("part-")]
        return self._read(RANKS, parts, self.record.graph.get("nodes", 0))

    def _read(self, what: str, paths: list[str], expected: int) -> Iterator[tuple[str, float]]:
        if not self.record.finished:
            raise RunError(f"the run in {self.folder} has no ranks yet: it is {self.record.status}")
        found = 0
        try:
            for path in paths:
                with self.store.open(path) as lines:
                    for line in lines:
                        if not line.endswith(b"\n"):
                            raise ValueError("its last line is cut")
                        name, rank = RankProtocol.read(line)
                        yield name.decode(), rank
                        found += 1
        except (OSError, ValueError) as error:
            raise RunError(f"cannot read {path}: {error}") from error
        if found != expected:
            raise RunError(f"{self.folder}/{what} has {found:,} lines, not {expected:,}")
