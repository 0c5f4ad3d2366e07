"""The K best pages. Each mapper keeps its own K best, so that one reducer can merge them all."""

from collections.abc import Iterable
from heapq import nsmallest

from mrjob.protocol import BytesProtocol

from wikirank.jobs.shared.job import Job, Pairs
from wikirank.jobs.shared.lines import RankProtocol, best_first


class TopK(Job):
    INPUT_PROTOCOL = RankProtocol
    INTERNAL_PROTOCOL = BytesProtocol
    OUTPUT_PROTOCOL = RankProtocol

    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--top", type=int, default=100)

    def mapper_init(self) -> None:
        self.best: list[tuple[bytes, float]] = []
        self.bar = 0.0  # no lower rank can be among the K best

    def mapper(self, name: bytes, rank: float) -> None:
        if rank >= self.bar:
            self.best.append((name, rank))
            if len(self.best) >= 2 * self.options.top:
                self.best = self.top(self.best)
                self.bar = self.best[-1][1]

    def mapper_final(self) -> Pairs:
        # One key makes one reducer, on every runner.
        for name, rank in self.top(self.best):
            yield b"top", RankProtocol.write(name, rank)

    def reducer(self, _: bytes, lines: Iterable[bytes]) -> Pairs:
        yield from self.top(map(RankProtocol.read, lines))

    def top(self, pages: Iterable[tuple[bytes, float]]) -> list[tuple[bytes, float]]:
        return nsmallest(self.options.top, pages, key=best_first)


if __name__ == "__main__":
    TopK.run()
