import io
from html.parser import HTMLParser

import pandas as pd
import pytest
from pypdf import PdfReader

from gustline.reports.fleet import document
from gustline.reports.fleet.document import FleetReport
from support.sandbox import DAY, END, HOUR

AWKWARD = ["=1+1", "<script>alert(1)</script>", "a'b", "../x", "#panic() *$x$*"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(html.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.texts.append(text.strip())


def test_users_text_stays_text_and_the_page_needs_no_other_file(empty):
    empty.load(sites=pd.DataFrame({"site_id": AWKWARD, "kind": "wind"}))
    with empty.open() as warehouse:
        report = FleetReport(warehouse)
    page = Page(report.html())
    assert set(AWKWARD) <= set(page.texts)
    assert "script" not in page.tags
    assert "No faults, and no live forecast yet" in page.texts
    printed = PdfReader(io.BytesIO(report.pdf())).pages[0].extract_text()
    assert all(name in printed for name in AWKWARD)


def test_the_verdict_turns_when_forecasts_stop_and_pages_go_to_sites_in_need(fleet, monkeypatch):
    monkeypatch.setattr(document, "MOST_PAGES", 1)
    fleet.forecast(END - 3 * HOUR, quantiles=())
    fleet.forecast(END, sites=["simulated-coast", "simulated-moor"], quantiles=())
    with fleet.open() as warehouse:
        now, later = (Page(FleetReport(warehouse, now=time).html()) for time in (END, END + 2 * DAY))
    assert "1 of 3 sites needs attention" in now.texts
    assert [link for link in now.links if not link.startswith("data:")] == ["#site-1"]
    assert now.texts.count("simulated-ridge") == 3  # the finding, the line and the page
    assert "3 of 3 sites need attention" in later.texts


@pytest.mark.parametrize(
    ("words", "cause"), [((), "no sites yet"), (("--output", "fleet.docx"), "must end in .html or .pdf")]
)
def test_a_report_that_cannot_be_made_says_why(empty, words, cause):
    assert cause in empty.run("report", *words, code=1).stderr
    assert not empty.folder.reports.exists()
