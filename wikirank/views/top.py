"""The top pages, as a terminal shows them."""

import shutil

from wikirank.views.table import Table


def top_table(pages: list[tuple[str, float]]) -> Table:
    rows = [[str(place), name, f"{rank:.6e}"] for place, (name, rank) in enumerate(pages, 1)]
    width = shutil.get_terminal_size().columns
    return Table("", ["#", "page", "rank"], rows, text_column=1, width=width)
