"""Why a row of a link table is no link of the graph. A fate stands where a node's id would."""

from collections import Counter
from enum import IntEnum, auto

import numpy as np

from wikirank.jobs.shared.records import Array

FIRST_FATE = 2**32 - 16


class Fate(IntEnum):
    """Each is counted under its name."""

    LINKS_FROM_MISSING_PAGES = FIRST_FATE
    LINKS_FROM_OTHER_NAMESPACES = auto()
    LINKS_FROM_REDIRECTS = auto()
    LINKS_FROM_PAGES_WITHOUT_ITEM = auto()
    LINKS_TO_MISSING_TARGETS = auto()
    LINKS_TO_OTHER_NAMESPACES = auto()
    LINKS_TO_BROKEN_REDIRECTS = auto()
    LINKS_TO_PAGES_WITHOUT_ITEM = auto()
    LINKS_WITH_INVALID_TITLES = auto()
    RED_LINKS = auto()


def survivors(nodes: Array, skipped: Counter[str]) -> Array:
    """The places of the nodes. The fates among them are counted."""
    places = np.flatnonzero(nodes < FIRST_FATE)
    if len(places) < len(nodes):
        for fate in Fate:
            skipped[fate.name.lower()] += int(np.count_nonzero(nodes == fate.value))
    return places
