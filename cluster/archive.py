"""Java's class data sharing, which halves what starting one of Hadoop's JVMs costs.

The archive holds, ready to map, the classes that one small job has loaded. It is made once for
the jars; every JVM reads the file of options that then names it, and does without if it cannot.
"""

import shutil
import subprocess
import sys
from pathlib import Path

from cluster import jars, settings
from cluster.install import environment

JVMS = (
    "mapreduce.map.java.opts",
    "mapreduce.reduce.java.opts",
    "yarn.app.mapreduce.am.command-opts",
)


def make_once(home: Path) -> None:
    """With the running cluster in `home`."""
    library = (home / "lib").resolve()
    if (library / jars.OPTIONS).read_text():
        return
    print("Running a first job, to make later ones start sooner", file=sys.stderr)
    classes, made = home / "classes", home / "classes.jsa"
    classes.write_text("".join(f"{name}\n" for name in _loaded_by_a_job(home)))
    files = [f"-XX:SharedClassListFile={classes}", f"-XX:SharedArchiveFile={made}"]
    dump = [
        str(jars.tool("java")),
        "-Xshare:dump",
        "-XX:+UseSerialGC",
        *files,
        "-cp",
        f"{library}/*",
    ]
    subprocess.run(dump, stdout=subprocess.DEVNULL, check=True)
    with jars.locked():
        if not (library / jars.OPTIONS).read_text():
            archive = shutil.copyfile(made, library / made.name)
            # Java would complain of an archive that it cannot use, on standard output.
            options = f'"-XX:SharedArchiveFile={archive}" -Xlog:disable\n'
            (library / jars.OPTIONS).write_text(options)
    made.unlink()


def _loaded_by_a_job(home: Path) -> list[str]:
    listing = f"-XX:DumpLoadedClassList={home}/logs/%p.classes"
    options = {name: f"{settings.container_jvm(home)} {listing}" for name in JVMS}
    options |= {"mapreduce.job.ubertask.enable": "false", "mapreduce.job.maps": "1"}
    options |= {"mapreduce.task.io.sort.mb": "10"}
    job = ["jar", home / "hadoop-streaming.jar", *(f"-D{k}={v}" for k, v in options.items())]
    job += ["-input", (home / "env.sh").as_uri(), "-output", "/first"]
    job += ["-mapper", "/bin/cat", "-reducer", "/bin/cat"]
    for command in (job, ["fs", "-rm", "-r", "/first"]):
        subprocess.run(
            [home / "bin" / "hadoop", *command],
            env=environment(home) | {"HADOOP_CLIENT_OPTS": listing},
            capture_output=True,
            check=True,
        )
    lines = (line for file in home.glob("logs/*.classes") for line in file.read_text().splitlines())
    # Each list numbers its classes anew, and a JVM that was killed leaves half a line.
    return sorted({line.split()[0] for line in lines if line[:1].isalpha()})
