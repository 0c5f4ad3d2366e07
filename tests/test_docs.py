"""The manual's links lead somewhere, and it names every option."""

import argparse
import re

import pytest

from tests.conftest import ROOT
from wikirank.cli.grammar import run_parser

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append((path, anchor))
    assert broken == []


def test_every_option_is_in_the_manual():
    manual = (ROOT / "docs" / "options.md").read_text("utf-8")
    named = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", manual)) | {"--help"}
    ours = [each for each in run_parser()._actions if each.help != argparse.SUPPRESS]
    flags = [each.option_strings for each in ours if each.option_strings]
    assert [each for each in flags if named.isdisjoint(each)] == []
