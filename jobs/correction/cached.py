"""The correction for `rows`. Map only: the names are the input, the ranks a side file."""

from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.lines import RankProtocol
from wikirank.jobs.shared.records import Record
from wikirank.jobs.shared.vector import SideVector, VectorJob


class CorrectCached(VectorJob):
    OUTPUT_PROTOCOL = RankProtocol

    def mapper_init(self) -> None:
        self.vector = SideVector(self.side_files("vector"))

    def mapper(self, block: int, graph: Record) -> Pairs:
        return zip(graph["name"].to_pylist(), self.finish(self.vector[block]).tolist(), strict=True)


if __name__ == "__main__":
    CorrectCached.run()
