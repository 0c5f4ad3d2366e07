"""The top pages, as a terminal shows them."""

from wikirank.views.table import Table


def top_table(pages: list[tuple[str, float]]) -> Table:
    rows = [[str(place), name, f"{rank:.6e}"] for place, (name, rank) in enumerate(pages, 1)]
    return Table("", ["#", "page", "rank"], rows, text_column=1)
