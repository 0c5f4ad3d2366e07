"""The script behind `forks.py`: it loads the libraries once, then forks a process for each task.

Its arguments are sockets, one for each task that may run at a time. A request is a task's three
streams, then a line of JSON. The answers are two lines: the task's process id, and its status.
"""

import gc
import importlib.util
import json
import os
import signal
import socket
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

# Those of a usual run. They bring in mrjob, NumPy and Arrow.
PRELOADED = (
    *(f"jobs.preprocess.{job}" for job in ("parse", "redirects", "number", "group")),
    *("jobs.layout.transpose", "jobs.layout.start", "jobs.pagerank.rows"),
    *("jobs.correction.cached", "jobs.top.topk"),
)
NO_MORE_TASKS = 99


def main() -> NoReturn:
    for number in (signal.SIGINT, signal.SIGHUP):  # the driver gets them too, and ends the tasks
        signal.signal(number, signal.SIG_IGN)
    _load_own_package()
    import_module("wikirank.jobs.tuning").tune_process()
    _preload()

    # One server for each socket, so that each can simply wait for its task.
    first, *others = sockets = list(map(int, sys.argv[1:]))
    own = next((each for each in others if os.fork() == 0), first)
    for each in set(sockets) - {own}:
        os.close(each)
    with suppress(ConnectionError):
        _serve(socket.socket(fileno=own))
    with suppress(ChildProcessError):
        while os.wait():
            pass
    os._exit(0)


def _load_own_package() -> None:
    """The driver's very code, whatever else of that name is on the path."""
    package = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    spec = importlib.util.spec_from_file_location("wikirank", f"{package}/__init__.py")
    assert spec
    sys.modules["wikirank"] = importlib.util.module_from_spec(spec)


def _preload() -> None:
    for module in PRELOADED:
        with suppress(Exception):  # the task will meet it again, and has a log to say so in
            import_module(f"wikirank.{module}")
    gc.freeze()  # or a task's collector would touch, and so copy, every page of ours


def _serve(driver: socket.socket) -> None:
    """Keep one process waiting for a task. Its start and its end then cost the driver no time."""
    while True:
        if not (pid := os.fork()):
            _await_task(driver)
        if (status := os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])) == NO_MORE_TASKS:
            return
        if status:
            driver.sendall(b"%d\n" % status)


def _await_task(driver: socket.socket) -> NoReturn:
    status = NO_MORE_TASKS
    try:
        with suppress(Exception):  # to have copied the pages that every task writes to
            import_module("wikirank.jobs.shared.job").Job([])
        if streams := socket.recv_fds(driver, 1, 3)[1]:
            with driver.makefile("rb") as lines:
                task = json.loads(lines.readline())
            driver.sendall(b"%d\n" % os.getpid())
            status = 1
            _run(task, streams)
            driver.sendall(b"0\n")
            status = 0
    except BaseException:
        traceback.print_exc()
        sys.stderr.flush()
    finally:
        os._exit(status)


def _run(task: dict[str, Any], streams: list[int]) -> None:
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    os.chdir(task["folder"])
    os.environ.update(task["environment"])
    sys.argv[1:] = task["args"]
    getattr(import_module(task["module"]), task["job"]).run()
    sys.stderr.flush()


if __name__ == "__main__":
    main()
