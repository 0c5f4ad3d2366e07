"""A wiki's SQL dumps. They hold ids in place of pages, so `jobs.tables` reads them, and joins."""

TERMINATOR = b"\n"
RED_LINKS = "drop"
