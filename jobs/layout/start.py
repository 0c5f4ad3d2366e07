"""Write each block's first `ranks` record, with its part of the jump vector. Map only."""

import numpy as np

from wikirank.jobs.shared.blocks import BlockJob
from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.records import Record


class Start(BlockJob):
    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--personalized", action="store_true", help="read the file `jump`")
        self.add_passthru_arg("--carry", action="append", default=[], help="a field of the graph")

    def mapper_init(self) -> None:
        if self.options.personalized:
            self.jump = {name.encode(): share for name, share in self.side_json("jump").items()}

    def mapper(self, block: int, graph: Record) -> Pairs:
        jump = None
        if self.options.personalized:
            jump = np.array([self.jump.get(name, 0.0) for name in graph["name"].to_pylist()], float)
        yield block, graph.keep("ranks", "degree", *self.options.carry, jump=jump)


if __name__ == "__main__":
    Start.run()
