"""Start and stop HDFS and YARN."""

import os
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from cluster import archive, settings
from cluster.install import environment, install

NAMENODE = "org.apache.hadoop.hdfs.server.namenode.NameNode"
# Each daemon, and what it logs once it is in service.
DAEMONS = {
    NAMENODE: "NameNode RPC up",
    "org.apache.hadoop.hdfs.server.datanode.DataNode": "Successfully sent block report",
    "org.apache.hadoop.yarn.server.resourcemanager.ResourceManager": "Added node",
    "org.apache.hadoop.yarn.server.nodemanager.NodeManager": "Registered with ResourceManager",
}
START_SECONDS = 180
STOP_SECONDS = 5


def start(home: Path, site: settings.Settings | None = None) -> None:
    """Start an empty cluster in `home`, unless one runs there. Returns once it takes jobs.

    `site` overrides our mapred-site.xml.
    """
    if all(_running(home, daemon) for daemon in DAEMONS):
        return
    stop(home)
    files = settings.distributed(home)
    files["mapred-site"] |= site or {}
    install(home, files)
    try:
        _spawn(home, NAMENODE, "-format", "-nonInteractive").wait()
        processes = {daemon: _spawn(home, daemon) for daemon in DAEMONS}
        deadline = time.monotonic() + START_SECONDS
        for daemon, process in processes.items():
            while DAEMONS[daemon] not in _log(home, daemon).read_text(errors="replace"):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise ChildProcessError(f"Hadoop did not start: see {_log(home, daemon)}")
                time.sleep(0.2)
        archive.make_once(home)
    except BaseException:
        _kill(home)
        raise


def stop(home: Path) -> None:
    """End the cluster in `home`, and delete it with all that its HDFS holds."""
    _kill(home)
    shutil.rmtree(home, ignore_errors=True)


def _spawn(home: Path, daemon: str, *args: str) -> subprocess.Popen[bytes]:
    with open(_log(home, daemon), "wb") as log:
        process = subprocess.Popen(
            [home / "bin" / "hadoop", daemon, *args],
            env=environment(home) | {"HADOOP_CLIENT_OPTS": f"-Xmx512m -Dhadoop.home.dir={home}"},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    _log(home, daemon).with_suffix(".pid").write_text(str(process.pid))
    return process


def _log(home: Path, daemon: str) -> Path:
    return home / "logs" / f"{daemon.rpartition('.')[2]}.log"


def _running(home: Path, daemon: str) -> int | None:
    """The daemon's process id, if it still runs. An old id may be another program's by now."""
    recorded = _log(home, daemon).with_suffix(".pid")
    if not recorded.exists():
        return None
    pid = recorded.read_text()
    listed = subprocess.run(["ps", "-ww", "-o", "args=", pid], capture_output=True, text=True)
    return int(pid) if f"-Dhadoop.home.dir={home} " in listed.stdout else None


def _kill(home: Path) -> None:
    # The NodeManager first, and politely: it ends its containers, and signs off with its manager.
    for daemon in reversed(DAEMONS):
        deadline = time.monotonic() + STOP_SECONDS
        while pid := _running(home, daemon):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGTERM if time.monotonic() < deadline else signal.SIGKILL)
            time.sleep(0.2)
