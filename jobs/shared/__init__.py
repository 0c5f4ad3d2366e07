"""What the jobs share: their base classes, and the records that they pass."""
