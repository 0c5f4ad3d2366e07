import itertools
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import wikirank
from tests.reference import random_pages, write_adjacency
from wikirank.runners.local import LocalRunner

ROOT = Path(__file__).parents[1]

# A shell's background job ignores Ctrl-C, and one under nohup SIGHUP. So would the drivers that
# the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.fixture(scope="session", autouse=True)
def no_real_site(tmp_path_factory):
    """Whatever a test names, and in whichever process, the dump site is a closed port of ours."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        patch.setenv("WIKIRANK_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("WIKIRANK_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("WIKIRANK_CONTACT", raising=False)
        for name in ("no_proxy", "NO_PROXY"):
            patch.setenv(name, ",".join(filter(None, ["127.0.0.1", os.environ.get(name)])))
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of real data with known answers, which is kept outside the project."""
    folder = Path(os.environ.get("WIKIRANK_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no real data in {folder}")
    return folder


@pytest.fixture
def rank(tmp_path):
    """`wikirank.rank` on the inline runner, into a new folder unless told which."""
    numbers = itertools.count()

    def run(inputs=None, **options):
        defaults = {"runner": "inline", "output": tmp_path / f"run-{next(numbers)}"}
        return wikirank.rank(inputs, **defaults | options)

    return run


@pytest.fixture
def graph_file(tmp_path):
    return write_adjacency(tmp_path / "graph.tsv", random_pages(0))


@pytest.fixture
def cli(tmp_path):
    """The real command, in a process of its own."""

    def run(*args, **kwargs):
        command = [sys.executable, ROOT / "driver.py", *map(str, args)]
        return subprocess.run(
            command, capture_output=True, encoding="utf-8", cwd=tmp_path, **kwargs
        )

    return run


@pytest.fixture
def after_job(monkeypatch):
    """Has a function called with each local job's spec and result, to tamper with them."""

    def install(hook):
        real = LocalRunner.run

        def run(self, spec):
            result = real(self, spec)
            hook(spec, result)
            return result

        monkeypatch.setattr(LocalRunner, "run", run)

    return install
