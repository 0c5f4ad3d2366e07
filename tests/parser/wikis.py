"""Write small MediaWiki exports and Enterprise dumps."""

import json
from xml.sax.saxutils import escape


def revision(text, extra=""):
    return f"<revision>{extra}<text>{escape(text)}</text></revision>"


def page(title, text="", ns=0, extra=""):
    namespace = "" if ns is None else f"<ns>{ns}</ns>"
    return f"<page>\n<title>{escape(title)}</title>{namespace}{extra}{revision(text)}\n</page>\n"


def export(*pages, language="en", case="first-letter", base="", version="0.11", names=None):
    namespaces = "".join(
        f'<namespace key="{key}">{name}</namespace>' for key, name in (names or {}).items()
    )
    return (
        f'<mediawiki xmlns="http://www.mediawiki.org/xml/export-{version}/" version="{version}" '
        f'xml:lang="{language}">\n<siteinfo><dbname>{language}wiki</dbname><base>{base}</base>'
        f"<case>{case}</case><namespaces>{namespaces}</namespaces></siteinfo>\n"
        f"{''.join(pages)}</mediawiki>\n"
    )


def version(title, text, timestamp, id_=1, extra=""):
    """A page with one revision, as archives of fan wikis repeat them."""
    stamp = f"<id>{id_}</id><timestamp>{timestamp}</timestamp>"
    return f"<page><title>{title}</title><ns>0</ns>{extra}{revision(text, stamp)}</page>\n"


def link(href):
    return f'<a rel="mw:WikiLink" href="./{href}">text</a>'


def article(name, body="", version=1, ns=0, redirects=(), language="en"):
    record = {
        "name": name,
        "url": f"https://{language}.wikipedia.org/wiki/X",
        "version": {"identifier": version},
        "namespace": {"identifier": ns},
        "in_language": {"identifier": language},
        "is_part_of": {"identifier": f"{language}wiki"},
        "article_body": {"html": f"<html><body>{body}</body></html>"},
        "redirects": [{"name": each} for each in redirects],
    }
    return json.dumps(record) + "\n"
