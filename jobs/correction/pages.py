"""The correction for `adjacency`. Map only: a page has its name with it."""

from wikirank.jobs.shared.job import Pairs
from wikirank.jobs.shared.lines import RankProtocol
from wikirank.jobs.shared.page_job import Page, PageJob


class CorrectPages(PageJob):
    OUTPUT_PROTOCOL = RankProtocol

    def mapper(self, name: str, page: Page) -> Pairs:
        yield name.encode(), self.finish(page)


if __name__ == "__main__":
    CorrectPages.run()
