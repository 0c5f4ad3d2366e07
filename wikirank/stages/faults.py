"""Malformed records and cut files: from the parse job's counters to places in the input."""

import json
from collections import Counter

from wikirank.errors import InputError
from wikirank.jobs.preprocess.notes import Notes
from wikirank.parser.model import MAX_EXAMPLES
from wikirank.planning.inputs import InputFile
from wikirank.runs.record import FinishedJob
from wikirank.stages.chain import Chain


def check_input(chain: Chain, parse: FinishedJob, files: list[InputFile]) -> None:
    """After a job that read `files`, and whose output is kept under its own name."""
    malformed = parse.count("malformed")
    if not malformed and parse.count("documents_opened") == parse.count("documents_closed"):
        return

    job = chain.run(
        "notes", Notes, [chain.path(parse.name)], size=parse.flow.get("written_bytes", 0)
    )
    notes = sorted(map(json.loads, chain.lines_of(job)), key=lambda n: (n["file"], n["start"]))
    lines: Counter[str] = Counter()
    unclosed: Counter[str] = Counter()
    examples = []
    for note in notes:
        # A task knows a line only within its split; the splits before it give the rest.
        path = files[note["file"]].path
        for line, cause, text in note["examples"]:
            examples.append(f"{path}, line {lines[path] + line}: {cause}: {text!r}")
        lines[path] += note["lines"]
        unclosed[path] += note["unclosed"]

    for path, count in unclosed.items():
        if count:
            raise InputError(f"{path} is cut off: after {lines[path]:,} lines its XML is not whole")
    chain.record.bad_records = examples[:MAX_EXAMPLES]
    if malformed > chain.options.max_bad_records:
        raise InputError(
            "\n  ".join([f"malformed records: {malformed:,}", *chain.record.bad_records])
            + f"\nTo rank without them: -o {chain.folder} --resume --max-bad-records {malformed}"
        )
