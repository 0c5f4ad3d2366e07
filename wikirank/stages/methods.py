"""A method is a layout and an iteration. All else is shared."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

from wikirank.errors import RunError
from wikirank.jobs.correction.cached import CorrectCached
from wikirank.jobs.correction.joined import CorrectJoined
from wikirank.jobs.correction.pages import CorrectPages
from wikirank.jobs.layout.name_targets import NameTargets
from wikirank.jobs.layout.start import Start
from wikirank.jobs.layout.transpose import Transpose
from wikirank.jobs.layout.write_pages import WritePages
from wikirank.jobs.pagerank import adjacency, columns, rows, spark
from wikirank.jobs.shared.job import Job
from wikirank.runs.record import FinishedJob
from wikirank.stages.chain import Chain

MAX_VECTOR_BYTES = 256 << 20  # leaves room for Streaming's JVM in Hadoop's default 1 GB


class Step(NamedTuple):
    """A job, and the kept outputs that it reads: "state" is the last iteration's."""

    job: type[Job]
    inputs: tuple[str, ...]
    state_is_side_file: bool = False


class Method(ABC):
    layout: tuple[str, ...] = ("start",)  # the names of its jobs
    iteration: Step
    correction: Step

    @abstractmethod
    def lay_out(self, chain: Chain, jump: Mapping[str, str]) -> FinishedJob:
        """Run the jobs that make the first state. `jump` is the side file, if personalised."""


class Rows(Method):
    layout = ("transpose", "start")
    iteration = Step(rows.Rows, ("transpose",), state_is_side_file=True)
    correction = Step(CorrectCached, ("graph",), state_is_side_file=True)

    def lay_out(self, chain: Chain, jump: Mapping[str, str]) -> FinishedJob:
        if not chain.has("transpose"):
            check_links(chain, chain.once("transpose", Transpose, [chain.record.ranked_graph]))
        return _start(chain, jump)


class Columns(Method):
    iteration = Step(columns.Columns, ("state",))
    correction = Step(CorrectJoined, ("graph", "state"))

    def lay_out(self, chain: Chain, jump: Mapping[str, str]) -> FinishedJob:
        return _start(chain, jump, "targets", "weights")


class Adjacency(Method):
    layout = ("start", "name-targets", "write-pages")
    iteration = Step(adjacency.Adjacency, ("state",))
    correction = Step(CorrectPages, ("state",))

    def lay_out(self, chain: Chain, jump: Mapping[str, str]) -> FinishedJob:
        _start(chain, jump, "name", "targets", "weights")
        chain.once("name-targets", NameTargets, ["start"])
        return check_links(chain, chain.once("write-pages", WritePages, ["name-targets"]))


class Spark(Method):
    iteration = Step(spark.Spark, ("graph", "state"))
    correction = Columns.correction

    def lay_out(self, chain: Chain, jump: Mapping[str, str]) -> FinishedJob:
        return _start(chain, jump)


METHODS = {"rows": Rows(), "columns": Columns(), "adjacency": Adjacency(), "spark": Spark()}


def choose(nodes: int) -> str:
    return "rows" if 8 * nodes <= MAX_VECTOR_BYTES else "columns"


def _start(chain: Chain, jump: Mapping[str, str], *carry: str) -> FinishedJob:
    args = [f"--carry={field}" for field in carry] + (["--personalized"] if jump else [])
    return chain.once("start", Start, [chain.record.ranked_graph], args, side=jump)


def check_links(chain: Chain, job: FinishedJob) -> FinishedJob:
    if (found := job.count("links")) != (links := chain.record.graph["links"]):
        chain.free(job.name)
        raise RunError(f"job {job.name} wrote {found:,} links, but the graph has {links:,}")
    return job
