"""mrjob's two local runners, with what we must change in them, each with its reason."""

import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any

from mrjob.inline import InlineMRJobRunner
from mrjob.local import LocalMRJobRunner
from mrjob.sim import SimMRJobRunner

from wikirank.errors import InputError
from wikirank.jobs.shared.job import BUFFER_BYTES
from wikirank.runners.base import JobFailed, JobSpec

SORT_MEMORY = "256M"
LOG_LINES = 20


class Simulator(SimMRJobRunner):
    def __init__(self, spec: JobSpec | None = None, scratch: str = "", **kwargs: Any) -> None:
        super().__init__(**kwargs)
        # Shuffles can be large, and /tmp is often memory.
        self._opts["local_tmp_dir"] = self._opts["local_tmp_dir"] or scratch
        self._reducers = spec.reducers if spec else 1
        self.flow: dict[str, int] = {}

    @staticmethod
    def check_spark() -> None:
        raise InputError("--method spark needs processes of its own; use -r local")

    def _input_paths_for_step(self, step_num: int) -> list[str]:
        return self._input_paths

    def _split_mapper_input(self, paths: list[str], step_num: int) -> list[dict[str, Any]]:
        """A task for each file, read in place. mrjob would copy it all, line by line."""
        splits = []
        for task, path in enumerate(paths):
            self._new_input("mapper", step_num, task).symlink_to(path)
            splits.append({"file": path, "start": 0, "length": os.path.getsize(path)})
        self.flow["read_bytes"] = sum(map(os.path.getsize, paths))
        return splits

    def _split_reducer_input(self, step_num: int) -> int:
        """Cut the sorted file between keys, from its end. mrjob would look at every line."""
        path = Path(self._sorted_reducer_input_path(step_num))
        size = self.flow["shuffle_bytes"] = path.stat().st_size
        with path.open("r+b", BUFFER_BYTES) as lines:
            cuts = {_next_key(lines, size * n // self._reducers) for n in range(1, self._reducers)}
            starts = sorted(cuts - {0, size})
            for task, start in reversed(list(enumerate(starts, 1))):
                lines.seek(start)
                with self._new_input("reducer", step_num, task).open("wb") as piece:
                    shutil.copyfileobj(lines, piece, BUFFER_BYTES)
                lines.truncate(start)
        path.rename(self._new_input("reducer", step_num, 0))
        return len(starts) + 1

    def _new_input(self, task_type: str, step_num: int, task: int) -> Path:
        path = Path(self._task_input_path(task_type, step_num, task))
        path.parent.mkdir(parents=True)
        return path


class InlineSimulator(Simulator, InlineMRJobRunner):
    def _invoke_task_func(self, task_type: str, step_num: int, task_num: int) -> Any:
        """mrjob would change the process's folder, environment and streams, under other threads."""

        def invoke(stdin: IO[bytes], stdout: IO[bytes], log: IO[bytes], wd: str, env: Any) -> None:
            job = self._mrjob_cls(self._args_for_task(step_num, task_type))
            job.folder, job.settings = wd, env
            job.sandbox(stdin, stdout, log).execute()

        return invoke


class ProcessSimulator(Simulator, LocalMRJobRunner):
    OPT_NAMES = LocalMRJobRunner.OPT_NAMES | {"spark_master"}

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._tasks: list[subprocess.Popen[bytes]] = []
        self._starting = threading.Lock()
        self._stopped = False

    @staticmethod
    def check_spark() -> None:
        if not find_spec("pyspark"):
            raise InputError("--method spark needs PySpark, the extra `spark`: pip install pyspark")
        if not (os.environ.get("JAVA_HOME") or shutil.which("java")):
            raise InputError("--method spark needs Java: put `java` on PATH, or set JAVA_HOME")

    def _cmdenv(self) -> dict[str, str]:
        # mrjob imports distutils. Where Python has its own, that spares importing setuptools.
        quick = {"SETUPTOOLS_USE_DISTUTILS": "stdlib"} if sys.version_info < (3, 12) else {}
        own_python = not (self._opts["python_bin"] or self._opts["task_python_bin"])
        return (quick if own_python else {}) | super()._cmdenv()

    def _sort_bin(self) -> list[str]:
        """Left to itself, `sort` takes as much memory as there is data."""
        return self._opts["sort_bin"] or [*super()._sort_bin(), "-S", SORT_MEMORY]

    def _run_multiple(
        self, funcs: Iterable[Callable[[], None]], num_processes: None = None
    ) -> None:
        """Wait for the tasks in threads. mrjob's pool forks the driver, lock and all, and leaves
        the other tasks running when one fails or the user interrupts."""
        with ThreadPoolExecutor(self._num_cores()) as pool:
            try:
                for done in as_completed([pool.submit(func) for func in funcs]):
                    done.result()
            except BaseException:
                with self._starting:
                    self._stopped = True
                for task in self._tasks:
                    task.kill()
                raise

    def _invoke_task_func(self, task_type: str, step_num: int, task_num: int) -> Any:
        args = self._substep_args(step_num, task_type)

        def invoke(stdin: IO[bytes], stdout: IO[bytes], log: IO[bytes], wd: str, env: Any) -> None:
            with self._starting:
                if self._stopped:
                    raise JobFailed("stopped")
                task = subprocess.Popen(args, -1, None, stdin, stdout, log, cwd=wd, env=env)
                self._tasks.append(task)
            _check(f"{task_type} {task_num}", task.wait(), log.name)

        return invoke

    def _spark_master(self) -> str:
        """mrjob starts a whole cluster of JVMs, and has no option for another master."""
        return self._opts.get("spark_master") or f"local[{self._num_cores()}]"

    def _run_step_on_spark(self, step: dict[str, Any], step_num: int) -> None:
        """With a log that we can quote, and the scripts of our own Python's PySpark."""
        env = os.environ | self._spark_cmdenv(step_num)
        env.setdefault("PYSPARK_DRIVER_PYTHON", env["PYSPARK_PYTHON"])
        env.setdefault("SPARK_LOCAL_DIRS", self._get_local_tmp_dir())
        if self._spark_master().startswith("local"):
            env.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
        with open(os.path.join(self._get_local_tmp_dir(), "spark.log"), "wb") as log:
            args = self._args_for_spark_step(step_num)
            status = subprocess.call(args, stdout=log, stderr=log, env=env)
        _check("spark-submit", status, log.name)


def _next_key(lines: IO[bytes], offset: int) -> int:
    """The first place after `offset` at which a new key is seen to begin, or the end."""
    lines.seek(offset)
    lines.readline()
    line = lines.readline()
    key = line[: line.find(b"\t") + 1]
    while line and line.startswith(key):
        line = lines.readline()
    return lines.tell() - len(line)


def _check(task: str, status: int, log: str) -> None:
    """Raise the task's own last words, where mrjob would say that a subprocess failed."""
    if status < 0:
        raise JobFailed(f"{task} was killed by {signal.Signals(-status).name}")
    if status > 0:
        words = _last_words(Path(log).read_text("utf-8", "replace"))
        silent = "it left no message, as happens on a full disk"
        raise JobFailed(f"{task} exited with {status}:\n{words or silent}")


def _last_words(log: str) -> str:
    """The end of a log, after the errors that came earlier: Spark says much as it goes down."""
    lines = [line for line in log.splitlines() if not line.startswith(("reporter:", "\tat "))]
    earlier = [line for line in lines[:-LOG_LINES] if re.match(r"\S*(Error|Exception): ", line)]
    return "\n".join([*dict.fromkeys(earlier), *lines[-LOG_LINES:]])
