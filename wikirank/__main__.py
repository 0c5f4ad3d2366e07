"""`python -m wikirank`."""

import sys

from wikirank.cli import main

sys.exit(main())
