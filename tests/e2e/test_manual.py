"""The manual hangs together."""
import re

from rig.sandbox import ROOT

PAGES = sorted((ROOT / "docs").glob("*.md"))


def links_of(page):
    return [page.parent / target for target in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text())]


def test_every_link_leads_to_a_file():
    links = [link for page in [ROOT / "README.md", *PAGES] for link in links_of(page)]
    assert len(links) > len(PAGES)
    assert [link for link in links if not link.exists()] == []


def test_the_readme_lists_every_page():
    assert set(PAGES) <= set(links_of(ROOT / "README.md"))
