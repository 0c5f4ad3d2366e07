"""Runs one job after another, and keeps the record in step with what is stored."""

import logging
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from mrjob.job import MRJob

from wikirank.errors import RunError
from wikirank.runners.base import JobFailed, JobSpec, Runner
from wikirank.runs.record import FinishedJob, RunRecord, within

log = logging.getLogger("wikirank")

BYTES_PER_LINK = 8


class Chain:
    def __init__(self, runner: Runner, record: RunRecord, folder: str) -> None:
        self.runner, self.record, self.folder = runner, record, folder
        self.options = record.options
        self.workspace = record.workspace_of(folder)
        self.store = runner.store(self.workspace)
        self.stage = ""
        self._lap = time.monotonic()

    @property
    def scratch(self) -> str:
        return f"{self.workspace}/{self.attempt(self.record.attempts)}/scratch"

    def attempt(self, number: int) -> str:
        """An attempt's own folder. No path is used twice, even after --overwrite: a killed
        driver's job may still be writing, and another run may have borrowed the old graph."""
        return f"{self.record.id.rpartition('-')[2]}-{number}"

    def path(self, name: str) -> str:
        """Where a kept output is."""
        return self.record.output_path(self.folder, name)

    def has(self, name: str) -> bool:
        return name in self.record.outputs

    def run(
        self,
        name: str,
        job: type[MRJob],
        inputs: Sequence[str],
        args: Iterable[str] = (),
        *,
        size: int,
        side: Mapping[str, str] | None = None,
        reducers: int | None = None,
        terminator: bytes | None = None,
    ) -> FinishedJob:
        """Run a job with tasks enough for `size` bytes. Its output lasts only if it is kept."""
        progress = name, len(self.record.iterations), self.options.iterations
        log.info("job %s", name, extra={"job": progress})
        output = f"{self.attempt(self.record.attempts)}/{name}"
        tasks = self.runner.task_count(size)
        spec = JobSpec(
            name=name,
            job=job,
            args=list(args),
            inputs=inputs,
            output=within(self.workspace, output),
            mappers=self.options.mappers or tasks,
            reducers=reducers or self.options.reducers or tasks,
            side=side or {},
            terminator=terminator,
        )
        try:
            result = self.runner.run(spec)
        except JobFailed as failure:
            raise RunError(f"job {name} failed: {failure}") from failure

        # From the last job's end, so that the driver's own work is in the figure.
        seconds, self._lap = time.monotonic() - self._lap, time.monotonic()
        finished = FinishedJob(name, self.stage, seconds, result.counters, result.flow, output)
        self.record.jobs.append(finished)
        return finished

    def once(
        self,
        name: str,
        job: type[MRJob],
        inputs: Sequence[str],
        args: Iterable[str] = (),
        side: Mapping[str, str] | None = None,
    ) -> FinishedJob:
        """Run a block job on kept outputs and keep its own, unless an earlier attempt has."""
        if not self.has(name):
            paths = [self.path(each) for each in inputs]
            args = [f"--blocks={self.options.blocks}", *args]
            self.keep(self.run(name, job, paths, args, size=self.graph_bytes, side=side))
        return self.record.job(name)

    @property
    def graph_bytes(self) -> int:
        if graph := self.record.graph:
            return BYTES_PER_LINK * (graph["links"] + 4 * graph["nodes"])
        return BYTES_PER_LINK * self.record.job("parse").count("links_read")

    def keep(self, job: FinishedJob, name: str | None = None, free: Iterable[str] = ()) -> None:
        """Enter a job's output under its name or another, in place of those that it makes idle."""
        name = name or job.name
        spent = [each for each in free if each != name]
        if self.record.outputs.get(job.name) == job.output:
            del self.record.outputs[job.name]
        self.record.outputs[name] = job.output
        self.free(*spent)

    def free(self, *names: str) -> None:
        """Save the record without these outputs, then delete them: never the other way round."""
        self.discard(*self.forget(*names))

    def forget(self, *names: str) -> list[str]:
        """Save the record without these outputs, and tell where they are."""
        folders = [self.record.outputs.pop(name) for name in names if self.has(name)]
        self.save()
        return folders

    def discard(self, *outputs: str) -> None:
        if outputs:
            self.store.remove(*(f"{self.workspace}/{output}" for output in outputs))

    def save(self) -> None:
        self.record.save(self.runner.store(self.folder), self.folder)

    def put(self, name: str, data: bytes) -> str:
        """Store a small file for a job to read."""
        self.store.write(f"{self.scratch}/{name}", data)
        return f"{self.scratch}/{name}"

    @contextmanager
    def fetched(self, output: str) -> Iterator[Path]:
        """A temporary local folder with a copy of an output's part files."""
        with tempfile.TemporaryDirectory(prefix="wikirank-") as local:
            self.store.download(within(self.workspace, output), Path(local))
            yield Path(local)

    def lines_of(self, job: FinishedJob) -> list[bytes]:
        """A job's small output, which is then deleted."""
        with self.fetched(job.output) as local:
            text = b"".join(part.read_bytes() for part in local.glob("part-*"))
        with suppress(OSError):
            self.discard(job.output)
        return [line.removesuffix(b"\t") for line in text.split(b"\n") if line]
