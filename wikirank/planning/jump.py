"""The jump vector of personalised PageRank, from --personalize or --seed-page.

`Apollo 11` may be a name, or a name and a weight. So each line has several readings, and the
graph decides between them.
"""

import codecs
import hashlib
import math
import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

from wikirank.errors import InputError
from wikirank.options import Options
from wikirank.runners.base import Runner

MAX_LISTED = 20
WEIGHTED = re.compile(r"(.*[^ ,;])(?: *[,;] *| +)([^ ,;]+)")


class Reading(NamedTuple):
    name: str
    weight: str | None


@dataclass(frozen=True)
class Line:
    place: str
    readings: list[Reading]  # the most literal first
    may_be_skipped: bool = False  # a comment or a header, unless it names a page


@dataclass(frozen=True)
class Jump:
    lines: list[Line]

    @property
    def fingerprint(self) -> str:
        listed = ascii(sorted(ascii(tuple(line.readings[0])) for line in self.lines))
        return "sha256:" + hashlib.sha256(listed.encode()).hexdigest()

    def candidates(self) -> list[str]:
        return sorted({reading.name for line in self.lines for reading in line.readings})

    def shares(self, known: set[str], folder: str) -> dict[str, float]:
        """Each page's part of a jump, given which of the candidates are nodes."""
        fitting = [(line, [r for r in line.readings if r.name in known]) for line in self.lines]
        fitting = [(line, fits) for line, fits in fitting if fits or not line.may_be_skipped]
        if unknown := [line for line, fits in fitting if not fits]:
            listed = [f"{line.readings[0].name!r} ({line.place})" for line in unknown[:MAX_LISTED]]
            raise InputError(
                "\n  ".join([f"names that are not in the graph: {len(unknown):,}", *listed])
                + f"\nA redirect is not a page. To try again without parsing: --graph {folder}"
            )
        if fitting and all(len({r.weight for r in fits}) > 1 for _, fits in fitting):
            line, fits = fitting[0]
            raise InputError(
                f"{line.place}: {fits[0].name!r} is a page, and so is {fits[-1].name!r}; "
                "put a tab and a weight after the name that you mean"
            )

        weights = [(fits[0].name, _weight(line, fits[0])) for line, fits in fitting]
        largest = max((weight for _, weight in weights), default=0)
        if not largest:
            raise InputError("--personalize needs at least one page with a weight above 0")
        total = math.fsum(weight / largest for _, weight in weights)
        shares: dict[str, float] = defaultdict(float)
        for name, weight in weights:
            shares[name] += weight / largest / total
        return shares


def read_jump(runner: Runner, options: Options, wiki: dict[str, Any] | bool) -> Jump | None:
    """In the names of a `wiki`, spaces may stand for underscores."""
    if options.seed_pages:
        seeds = [_spellings(Reading(name, None), bool(wiki)) for name in options.seed_pages]
        return Jump([Line("--seed-page", readings) for readings in seeds])
    if not options.personalize:
        return None

    path = str(options.personalize)
    lines: list[Line] = []
    for number, text in enumerate(re.split(r"\r\n?|\n", _decode(runner.store(path).read(path))), 1):
        if text.strip(" \t,;"):
            readings = [each for r in _readings(text) for each in _spellings(r, bool(wiki))]
            is_header = not lines and str(readings[-1].weight).lower() == "weight"
            line = Line(f"{path}, line {number}", readings, is_header or text.startswith("#"))
            if not line.may_be_skipped:
                _weight(line, readings[0])
            lines.append(line)
    if not lines:
        raise InputError(f"{path} is empty; --personalize takes a name on each line")
    return Jump(lines)


def _decode(data: bytes) -> str:
    """A wrong guess does no harm: it makes names that are not in the graph."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _readings(text: str) -> list[Reading]:
    if "\t" in text:
        name, _, weight = text.partition("\t")
        return [Reading(name, weight.strip() or None)]
    split = WEIGHTED.fullmatch(text.strip())
    if split and re.fullmatch(r'"?([-+.\d][-+.\de]*|nan|inf|weight)"?', split[2], re.IGNORECASE):
        return [Reading(text, None), Reading(split[1], split[2].strip('"'))]
    return [Reading(text, None)]


def _spellings(reading: Reading, wiki: bool) -> list[Reading]:
    bare = reading.name.strip()
    if len(bare) > 1 and bare[0] == bare[-1] == '"':
        bare = bare[1:-1].replace('""', '"')
    names = [reading.name, bare] + ([bare.replace(" ", "_")] if wiki else [])
    return [Reading(name, reading.weight) for name in dict.fromkeys(names)]


def _weight(line: Line, reading: Reading) -> float:
    try:
        weight = float(reading.weight or 1)
    except ValueError:
        weight = math.nan
    if not 0 <= weight < math.inf:
        raise InputError(f"{line.place}: a weight is a number, at least 0, not {reading.weight!r}")
    return weight
