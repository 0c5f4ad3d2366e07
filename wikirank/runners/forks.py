"""Start local tasks by forking a Python that has the libraries loaded: a new one takes 400 ms.

The standard library's fork server is one for the whole process, keeps the environment of its
first use, and runs the host program's main module again in every child.
"""

import json
import os
import queue
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from wikirank.runners.base import JobFailed

SERVER = Path(__file__).with_name("fork_server.py")


class Fork:
    """A task's process, with the part of Popen's interface that we use."""

    def __init__(self, server: socket.socket, idle: "queue.SimpleQueue[socket.socket]") -> None:
        self._server, self._idle = server, idle
        self._pid: int | None = None

    def start(self, request: bytes, streams: Sequence[int]) -> "Fork":
        with suppress(ConnectionError):  # the answer will say so
            socket.send_fds(self._server, [b"\0"], streams)
            self._server.sendall(request + b"\n")
        if (pid := self._answer()) <= 1:  # a status: it died while it was waiting
            self._idle.put(self._server)
            raise JobFailed("a process that was waiting for its task has died")
        self._pid = pid
        return self

    def wait(self) -> int:
        status, self._pid = self._answer(), None
        self._idle.put(self._server)
        return status

    def kill(self) -> None:
        if pid := self._pid:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)

    def _answer(self) -> int:
        line = b""
        with suppress(ConnectionError):
            while not line.endswith(b"\n") and (more := self._server.recv(1)):
                line += more
        if not line:
            self.kill()
            self._idle.put(self._server)  # so that no other task waits for it
            raise JobFailed("the process that starts the tasks has died")
        return int(line)


class Forks:
    def __init__(self, servers: Sequence[socket.socket]) -> None:
        self._idle: queue.SimpleQueue[socket.socket] = queue.SimpleQueue()
        for server in servers:
            self._idle.put(server)

    def start(
        self,
        job: type,
        args: Sequence[str],
        streams: Sequence[int],
        folder: str,
        environment: Mapping[str, str],
    ) -> Fork:
        code = {"module": job.__module__, "job": job.__name__, "args": args}
        request = json.dumps({**code, "folder": folder, "environment": dict(environment)})
        return Fork(self._idle.get(), self._idle).start(request.encode(), streams)


@contextmanager
def forking(at_a_time: int, environment: Mapping[str, str]) -> Iterator[Forks]:
    """A server, which ends when our ends of its sockets close, however this process ends."""
    ours, theirs = zip(*(socket.socketpair() for _ in range(at_a_time)), strict=True)
    with ExitStack() as running:
        with ExitStack() as handed_over:
            numbers = [handed_over.enter_context(each).fileno() for each in theirs]
            command = [sys.executable, "-P", str(SERVER), *map(str, numbers)]
            nothing = subprocess.DEVNULL
            server = subprocess.Popen(
                command, -1, None, nothing, nothing, nothing, pass_fds=numbers, env=environment
            )
        running.enter_context(server)
        yield Forks([running.enter_context(each) for each in ours])
