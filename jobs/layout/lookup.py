"""Find out which of the names in the side file `wanted` are nodes. Map only."""

from mrjob.protocol import JSONValueProtocol

from wikirank.jobs.shared.blocks import BlockJob
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.records import Record


class Lookup(BlockJob):
    OUTPUT_PROTOCOL = JSONValueProtocol

    def mapper_init(self) -> None:
        self.wanted = set(self.side_json("wanted"))

    def mapper(self, _: int, graph: Record) -> Pairs:
        yield None, sorted(self.wanted.intersection(map(bytes.decode, graph["name"].to_pylist())))


if __name__ == "__main__":
    Lookup.run()
