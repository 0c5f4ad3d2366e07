"""The Hadoop settings of a job. A site may have changed any default, so none is relied on."""

import re
from collections.abc import Mapping

from wikirank.runners.base import JobSpec

Settings = dict[str, str]

REDUCES = "mapreduce.job.reduces"
PHASES = ("map", "reduce")
TASK_BYTES = 256 << 20  # a task works on less for a shorter time than its container takes to start
# Before this release a record may be read twice where a bz2 is split (HADOOP-18321, HADOOP-18400).
SPLITS_BZ2 = (3, 3, 6)
MIN_SPLIT = "mapreduce.input.fileinputformat.split.minsize"
UNSPLIT = {MIN_SPLIT: str(2**62)}

# A job's output is plain part files and _SUCCESS, and every line of its input is read.
FILES = {
    "mapreduce.output.fileoutputformat.compress": "false",
    "mapreduce.fileoutputcommitter.marksuccessfuljobs": "true",
    "mapreduce.input.fileinputformat.input.dir.recursive": "false",
    "mapreduce.input.linerecordreader.line.maxlength": str(2**31 - 1),
    # By default a lone carriage return ends a record too.
    "textinputformat.record.delimiter": "\n",
}
PINNED = FILES | {
    "mapreduce.job.committer.setup.cleanup.needed": "true",
    # The native library stops at the end of the first of several streams.
    "io.compression.codec.bzip2.library": "java-builtin",
    # A line passes unchanged. Its key ends at the first tab, and sorts as bytes.
    **{f"stream.{phase}.{side}": "text" for phase in PHASES for side in ("input", "output")},
    **{f"stream.{p}.{side}.field.separator": "\t" for p in PHASES for side in ("input", "output")},
    **{f"stream.num.{phase}.output.key.fields": "1" for phase in PHASES},
    "stream.map.input.ignoreKey": "true",
    "mapreduce.output.textoutputformat.separator": "\t",
    "mapreduce.job.output.key.comparator.class": "org.apache.hadoop.io.Text$Comparator",
    "mapred.partitioner.class": "org.apache.hadoop.mapred.lib.HashPartitioner",
    # A job succeeds only if every task has handled all its records, and has been heard out.
    **{f"mapreduce.{phase}.failures.maxpercent": "0" for phase in PHASES},
    "mapreduce.map.skip.maxrecords": "0",
    "mapreduce.reduce.skip.maxgroups": "0",
    "stream.non.zero.exit.is.failure": "true",
    "stream.joindelay.milli": "0",
    # Counters and errors reach the driver.
    "stream.stderr.reporter.prefix": "reporter:",
    "mapreduce.job.counters.max": "500",
    "mapreduce.job.counters.groups.max": "50",
    "mapreduce.job.counters.counter.name.max": "64",
    "mapreduce.job.counters.group.name.max": "128",
    "mapreduce.client.output.filter": "FAILED",
    # Tasks get each setting as a variable, and Linux refuses one that lists thousands of files.
    "stream.jobconf.truncate.limit": "20000",
    # Python shares the task's container with the JVM, which would claim 80% of it.
    "mapreduce.job.heap.memory-mb.ratio": "0.5",
}
# For speed alone, so a site that has chosen otherwise has its way.
TUNED = {
    "mapreduce.client.progressmonitor.pollinterval": "200",
    "mapreduce.client.completion.pollinterval": "200",
    "yarn.app.mapreduce.am.scheduler.heartbeat.interval-ms": "250",
    "io.file.buffer.size": str(128 << 10),  # lines are megabytes long
    "mapreduce.task.io.sort.factor": "64",  # all spills are merged in one pass
    "dfs.blocksize": str(TASK_BYTES),  # no split is longer than a block
}
# Two attempts at once would store their totals under one name, and either might be the kept one.
ONE_ATTEMPT_AT_A_TIME = {f"mapreduce.{phase}.speculative": "false" for phase in PHASES}
SPARK = {
    **{f"spark.hadoop.{name}": value for name, value in FILES.items()},
    "spark.hadoop.mapred.output.compress": "false",  # Spark would pass on both names, in any order
    "spark.files.ignoreCorruptFiles": "false",
    "spark.files.ignoreMissingFiles": "false",
}
HEAP = re.compile(r"-Xm[xsn]\S+|-XX:(?:Max|Initial|Min)HeapSize=\S+")


def for_job(spec: JobSpec, site: Mapping[str, str], users: Mapping[str, object]) -> Settings:
    """What we set for a Streaming job, given the site's settings and the user's."""
    settings = {name: value for name, value in TUNED.items() if name not in site}
    settings |= PINNED | _without_heap_sizes(site, users)
    settings |= {
        # Most tasks then spill once. The site's buffer may not fit the heap that we leave.
        "mapreduce.task.io.sort.mb": str(min((_container("map", site, users) or 1024) // 6, 200)),
        "mapreduce.job.name": f"wikirank {spec.name}",
        "mapreduce.job.maps": str(spec.mappers),
        REDUCES: str(spec.reducers),
    }
    if spec.total_bytes and MIN_SPLIT not in site:
        # Hadoop would cut the user's files at each block, however few tasks are asked for.
        settings[MIN_SPLIT] = str(max(spec.total_bytes // spec.mappers, 1))
    if spec.terminator:
        settings["textinputformat.record.delimiter"] = spec.terminator.decode()
        # A task that runs inside the job's master never tells the client why it could not read.
        settings["mapreduce.job.ubertask.enable"] = "false"
    if spec.terminator not in (None, b"\n"):
        settings["stream.map.input"] = "rawbytes"
    return settings


def release(text: str) -> tuple[int, ...]:
    """The first version number in a text; less than any, if there is none."""
    found = re.search(r"(\d+)\.(\d+)\.(\d+)", text)
    return tuple(map(int, found.groups())) if found else ()


def _container(phase: str, site: Mapping[str, str], users: Mapping[str, object]) -> int:
    """A task's megabytes, or 0 if they are not given as a number."""
    name = f"mapreduce.{phase}.memory.mb"
    given = str(users.get(name, site.get(name))).strip()
    return int(given) if given.isdecimal() else 0


def _without_heap_sizes(site: Mapping[str, str], users: Mapping[str, object]) -> Settings:
    """The site's Java options less -Xmx, in whose presence Hadoop ignores the heap ratio."""
    settings = {}
    for phase in PHASES:
        if not _container(phase, site, users):
            continue  # Hadoop then works the other way: the container is twice the heap
        own, admins = f"mapreduce.{phase}.java.opts", f"mapreduce.admin.{phase}.child.java.opts"
        given = {own: site.get(own, site.get("mapred.child.java.opts")), admins: site.get(admins)}
        for name, options in given.items():
            if options and HEAP.search(options):
                # Never left empty: the job's master would take that for unset, and use the site's.
                settings[name] = " ".join(HEAP.sub("", options).split()) or "-Dwikirank.heap=half"
    return settings
