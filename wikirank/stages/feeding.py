"""Getting the user's files to the parse job. The other end is `jobs.preprocess.feed`."""

import json
import logging
import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path

from wikirank.errors import InputError, RunError
from wikirank.jobs.preprocess.reading import ReadingJob
from wikirank.parser import formats
from wikirank.parser.archive import unpack
from wikirank.parser.model import ParseError
from wikirank.parser.splits import splittable
from wikirank.planning.inputs import InputFile
from wikirank.runs.record import FinishedJob
from wikirank.stages.chain import Chain
from wikirank.stores import scheme

log = logging.getLogger("wikirank")

PACKING_RATIO = 6  # a guess, to size the tasks by
SPLITS_PER_TASK = 4
HADOOP_CODEC = re.compile(r"\.(gz|gzip|bz2|deflate|lz4|lzo|snappy|zst)$")


def run_reading(
    chain: Chain,
    name: str,
    reader: type[ReadingJob],
    files: list[InputFile],
    args: Sequence[str] = (),
    side: Mapping[str, str] | None = None,
) -> FinishedJob:
    """Run a job on some of the user's files."""
    size = sum(map(_unpacked_size, files))
    terminator = None
    if chain.runner.shares_disk:
        paths = [file.path for file in files]
        tasks = plan_splits(files, chain.options.mappers or chain.runner.task_count(size))
        inputs = [chain.put(f"{name}-splits-{n}", lines) for n, lines in enumerate(tasks)]
    else:
        with ThreadPoolExecutor(4) as pool:
            inputs = paths = list(pool.map(lambda n: _stage(chain, n, files[n]), range(len(files))))
        terminator = formats.load(files[0].source.format).TERMINATOR

    listing = [[path, asdict(file.source)] for path, file in zip(paths, files, strict=True)]
    side = {**(side or {}), "sources": chain.put(f"{name}-sources", json.dumps(listing).encode())}
    args = [*args, "--piped"] if terminator else args
    try:
        job = chain.run(name, reader, inputs, args, size=size, side=side, terminator=terminator)
    except RunError as error:
        _blame_input(chain, files, str(error))
        raise
    if chain.runner.shares_disk:  # the runner saw only the lists of splits
        job.flow["read_bytes"] = sum(file.size for file in files)
    return job


def plan_splits(files: list[InputFile], tasks: int) -> list[bytes]:
    """For each task, lines of `file start end` that add up to about the same work."""
    grain = sum(map(_unpacked_size, files)) / (tasks * SPLITS_PER_TASK)
    splits = []
    for number, file in enumerate(files):
        cut = tasks > 1 and splittable(file.source)
        pieces = min(max(round(_unpacked_size(file) / grain), 1), file.size) if cut else 1
        for piece in range(pieces):
            start, end = (file.size * n // pieces for n in (piece, piece + 1))
            splits.append((_unpacked_size(file) / pieces, b"%d %d %d\n" % (number, start, end)))

    loads, lines = [0.0] * tasks, [b""] * tasks
    for work, line in sorted(splits, key=lambda split: -split[0]):
        task = loads.index(min(loads))
        loads[task] += work
        lines[task] += line
    return list(filter(None, lines))


def _unpacked_size(file: InputFile) -> int:
    return file.size * (PACKING_RATIO if file.source.compression else 1)


def _stage(chain: Chain, number: int, file: InputFile) -> str:
    """A path at which Hadoop reads this file right: it tells the codec from the name alone."""
    source = file.source
    readable = not source.recode and source.compression in (None, "gz", "bz2")
    suffix = f".{source.compression}" if readable and source.compression else ""
    name = file.path.rpartition("/")[2]
    codec = found[0] if (found := HADOOP_CODEC.search(name)) else ""
    well_named = codec == suffix and not name.startswith(("_", ".")) and ":" not in name
    if scheme(file.path) and readable and well_named:
        return file.path

    staged = f"{chain.scratch}/input/{number:05d}{suffix}"
    if readable and not scheme(file.path):
        chain.store.upload(Path(file.path), staged)
        return staged

    log.info("Copying %s through this machine, into a form that Hadoop reads", file.path)
    store = chain.runner.store(file.path)
    with store.open(file.path) as stream, tempfile.NamedTemporaryFile(prefix="wikirank-") as copy:
        if readable:
            shutil.copyfileobj(stream, copy)
        else:
            copy.writelines(unpack(stream, source))
        copy.flush()
        chain.store.upload(Path(copy.name), staged)
    return staged


def _blame_input(chain: Chain, files: list[InputFile], failure: str) -> None:
    """If the job failed on a bad file, raise that in place of the task's traceback."""
    if found := re.search(rf"^\S*\b{ParseError.__name__}: (.+)$", failure, re.MULTILINE):
        raise InputError(found[1])
    if "org.apache.hadoop.io.compress" in failure:
        log.info("Hadoop could not unpack the input; looking for the damaged file")
        for file in files:
            with chain.runner.store(file.path).open(file.path) as stream:
                for _ in unpack(stream, file.source):
                    pass
