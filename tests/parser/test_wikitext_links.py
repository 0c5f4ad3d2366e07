"""Snippets of wikitext, against the articles that MediaWiki itself links from each."""

import ast
import re

from tests.parser.reading import read_well
from tests.parser.wikis import export, page

NAMES = {"en": {100: "Portal", 126: "MOS"}}
# What docs/wiki-pages.md lists as left.
LEFT = {
    # Templates
    "{{#if:|[[Foo]]|[[Bar]]}}",
    "{{Missing template|[[Foo]]}}",
    "[[{{ucfirst:foo}}]]",
    "[[{{{1|Foo}}}]]",
    # The list of references
    "<ref name=a>[[Foo]]</ref><ref name=a>[[Bar]]</ref>",
    "<references><ref name=unused>[[Foo]]</ref></references>",
    "<ref group=n>[[Foo]]</ref>",
    # The language converter
    "[[Beograd]]",
    "[[數學]]",
    # No name begins with a byte-order mark.
    "[[\ufeffFoo]]",
}


def outcome(text, language="en"):
    base = f"https://{language}.wikipedia.org/wiki/Main_Page"
    xml = export(page("Page", text), language=language, base=base, names=NAMES.get(language))
    result = read_well(xml)
    if result.redirects:
        return f"redirect to {result.redirects['Page']!r}"
    return sorted({target for _, target in result.links})


def test_links_agree_with_mediawiki(data):
    lines = (data / "xml" / "wikitext-links.tsv").read_text("utf-8").splitlines()[1:]
    differing = set()
    for language, escaped, answer in (line.split("\t") for line in lines):
        text = re.sub(r"\\(n|t|u....)", lambda found: ast.literal_eval(f"'{found[0]}'"), escaped)
        expected = answer if answer.startswith("redirect") else ast.literal_eval(answer)
        if outcome(text, language) != expected:
            differing.add(text)
    assert differing == LEFT
