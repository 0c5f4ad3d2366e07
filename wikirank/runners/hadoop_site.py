"""What the site's mapred-site.xml says. Hadoop has no command that prints it."""

import os
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

FILE = "mapred-site.xml"
INCLUDE = "{http://www.w3.org/2001/XInclude}include"


class Site(NamedTuple):
    settings: dict[str, str]
    final: set[str]  # the names that no job may set


def read(hadoop: Sequence[str]) -> Site:
    """The first such file on the class path of this `hadoop` command, as Java would find it."""
    site = Site({}, set())
    # Hadoop itself will say what is wrong with a file that we cannot read.
    with suppress(OSError, ValueError, LookupError, ElementTree.ParseError):
        printed = subprocess.run(
            [*hadoop, "classpath"], stdin=subprocess.DEVNULL, capture_output=True
        ).stdout
        folders = os.fsdecode(printed).strip().rpartition("\n")[2].split(os.pathsep)
        files = [Path(folder, FILE) for folder in folders if os.path.isfile(f"{folder}/{FILE}")]
        for entry in _properties(files[0]) if files else ():
            name = entry.findtext("name", "").strip()
            site.settings[name] = entry.findtext("value", "")
            if entry.findtext("final", "").strip() == "true":
                site.final.add(name)
    return site


def _properties(file: Path) -> Iterator[ElementTree.Element]:
    for element in ElementTree.parse(file).iter():
        if element.tag == "property":
            yield element
        elif element.tag == INCLUDE and (other := file.parent / element.get("href", "")).is_file():
            yield from _properties(other)
