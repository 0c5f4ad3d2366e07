"""PageRank for Wikipedia dumps and other large link graphs. See `python driver.py --help`."""

import sys

from wikirank.cli import main

__all__ = ["main"]

if __name__ == "__main__":
    sys.exit(main())
