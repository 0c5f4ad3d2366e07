"""Wikimedia's dump site: find a wiki's dump, download it, verify it."""
