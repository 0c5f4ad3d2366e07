"""The best pages: by in-mapper combining, or for a large K by a sort."""
