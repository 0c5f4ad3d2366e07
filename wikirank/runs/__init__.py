"""A run folder: its record, its formats, and reading results from it."""
