"""A wiki's own words, from `words.tsv`. The driver looks them up; tasks get them as settings."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass, field
from pathlib import Path

from wikirank.parser.wiki import prefixes

_WIKIMEDIA_HOST = re.compile(r"([a-z-]+)\.(wik[a-z]+|mediawiki)\.org")


@dataclass
class Words:
    is_known: bool = False  # whether the table has the language
    redirect: list[str] = field(default_factory=lambda: ["#REDIRECT"])
    image_link: list[str] = field(default_factory=lambda: ["link="])
    namespaces: dict[str, int] = field(default_factory=dict)  # a usual name before its aliases


def site_of(url: str) -> tuple[str | None, str | None]:
    """The edition and the project, such as ("de", "wikipedia"), if an address is Wikimedia's."""
    host = _WIKIMEDIA_HOST.fullmatch("".join(url.split("/")[2:3]))
    is_theirs = host and host[2] in prefixes.WIKIMEDIA_PROJECTS
    return (host[1], host[2]) if host and is_theirs else (None, None)


def words_of(language: str, url: str) -> Words:
    """The words of the wiki in a language at an address."""
    edition, project = site_of(url)
    table, code = _table(), language.lower()
    # A dump may give the standard's code, such as sr-Cyrl or de-x-formal, for MediaWiki's.
    code = next((each for each in (code, edition, code.partition("-")[0]) if each in table), code)
    words = Words(is_known=code in table or code.partition("-")[0] == "en")
    for key in (code, f"{edition}.{project}"):
        redirect, image_link, namespaces = table.get(key, ("", "", ""))
        words.redirect += filter(None, redirect.split("|"))
        words.image_link += filter(None, image_link.split("|"))
        for number, names in re.findall("(-?[0-9]+)=([^;]+)", namespaces):
            words.namespaces |= dict.fromkeys(names.split("|"), int(number))
    if project == "wikipedia":
        words.namespaces |= prefixes.WIKIPEDIA_ALIASES
    elif project:
        words.namespaces |= {project.title(): 4, f"{project.title()} talk": 5}
    return words


@functools.cache
def _table() -> dict[str, list[str]]:
    lines = Path(__file__).with_suffix(".tsv").read_text("utf-8").splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    return {key: cells for keys, *cells in rows for key in keys.split()}
