"""An INPUT that is a wiki's name stands for the files of one of its dumps."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wikirank.options import Options
from wikirank.planning.request import Request
from wikirank.runs.folder import absolute


@dataclass(frozen=True)
class Located:
    patterns: list[str]  # the INPUTs, with the cached files of a dump in place of each name
    dates: dict[str, str] = field(default_factory=dict)  # each named wiki's dump
    is_here: bool = True  # False only in a dry run, which downloads nothing


def as_input(typed: str) -> str:
    """An INPUT as the run's options store it."""
    return absolute(typed)


def locate(
    request: Request,
    options: Options,
    folder: str,
    dates: Mapping[str, str],
    needed: bool,
    dry_run: bool,
) -> Located:
    """`dates` are those of an earlier run, whose graph may mean that the files are not `needed`."""
    return Located(options.inputs)
