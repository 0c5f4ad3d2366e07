"""What our jobs add to mrjob's: counters reported once a task, a heartbeat and side files."""

import glob
import json
import os
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, ClassVar

from mrjob.job import MRJob

GROUP = "wikirank"
SKIPPED = "wikirank skipped"
TASKS = "wikirank tasks"
HEARTBEAT_SECONDS = 30
BUFFER_BYTES = 1 << 20

Pair = tuple[Any, Any]
Pairs = Iterator[Pair]


class Job(MRJob):
    """A one-step job. Add to `self.counts` and `self.skipped`; they are sent as the task ends."""

    # Reported even when zero, so that the driver can tell "none" from "lost".
    COUNTERS: ClassVar[tuple[str, ...]] = ()

    def __init__(self, args: list[str] | None = None) -> None:
        super().__init__(args)
        self.counts = Counter(dict.fromkeys(self.COUNTERS, 0))
        self.skipped: Counter[str] = Counter()
        # A task in the driver's process is given its own: the process's belong to the host program.
        self.folder = "."
        self.settings: Mapping[str, str] = os.environ  # Hadoop's, with "_" for "."
        self._last_beat = time.monotonic()

    @classmethod
    def run(cls) -> None:
        # Python's own buffers are small for lines of megabytes, and PYTHONUNBUFFERED removes one.
        with (
            open(sys.stdin.fileno(), "rb", BUFFER_BYTES, closefd=False) as stdin,
            open(sys.stdout.fileno(), "wb", BUFFER_BYTES, closefd=False) as stdout,
        ):
            cls().sandbox(stdin, stdout, sys.stderr.buffer).execute()

    def side_files(self, name: str) -> list[str]:
        """The files shipped as `name`: Hadoop links a folder, the local runners each part."""
        found = (glob.glob(f"{name}{joint}part-*", root_dir=self.folder) for joint in "/.")
        return [os.path.join(self.folder, each) for each in sorted(chain(*found)) or [name]]

    def side_json(self, name: str) -> Any:
        """A small file that the driver has written for this job."""
        with open(os.path.join(self.folder, name), "rb") as stream:
            return json.load(stream)

    def heartbeat(self) -> None:
        """Say that work goes on. Hadoop kills a task after ten silent minutes."""
        if time.monotonic() - self._last_beat > HEARTBEAT_SECONDS:
            self._last_beat = time.monotonic()
            self.set_status("working")

    def map_pairs(self, pairs: Iterable[Pair], step_num: int = 0) -> Pairs:
        return self._task("map", super().map_pairs, pairs, step_num)

    def reduce_pairs(self, pairs: Iterable[Pair], step_num: int = 0) -> Pairs:
        return self._task("reduce", super().reduce_pairs, pairs, step_num)

    def _task(
        self, phase: str, work: Callable[[Pairs, int], Pairs], pairs: Iterable[Pair], step: int
    ) -> Pairs:
        # Combiners do not come this way: they may run any number of times, so they never count.
        read = written = 0

        def reading() -> Pairs:
            nonlocal read
            for pair in pairs:
                read += 1
                yield pair

        for pair in work(reading(), step):
            written += 1
            yield pair
        records = {f"{phase}_input_records": read, f"{phase}_output_records": written}
        for group, totals in ((GROUP, self.counts), (SKIPPED, self.skipped), (TASKS, records)):
            for name, total in totals.items():
                self.increment_counter(group, name, int(total))
