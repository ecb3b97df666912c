"""The manual points at things that exist. `tests/installed` runs its commands."""

import re
from importlib import import_module

import pytest

from core.sections import sections
from reports.catalogue import REPORTS
from tests.conftest import ROOT
from tests.support.manual import PAGES


def name_of(page):
    return str(page.relative_to(ROOT))


def test_each_rule_points_at_code_and_a_test_or_says_that_it_is_not_built():
    rows = re.findall(r"^\| (?:\d|F\.).*", (ROOT / "docs/rules.md").read_text(), re.M)
    assert len(rows) > 40
    for row in rows:
        places = re.findall(r"`([\w/]+\.py)::(\w+)`", row)
        assert len(places) == 2 or "Not built" in row, row
        for file, name in places:
            assert re.search(rf"(def|class) {name}\b", (ROOT / file).read_text()), row


def anchors_in(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors_in(target), anchor


def test_the_readme_leads_to_every_page():
    links = re.findall(r"\]\(([^)#]+)", (ROOT / "README.md").read_text())
    assert {name_of(page) for page in PAGES} - set(links) == {"README.md"}


def test_the_tour_and_the_guides_name_links_and_buttons_that_exist():
    resources = [each for section in sections() for each in section.resources]
    doors = [door for each in resources for door in (*each.on_list, *each.on_one, *each.in_bulk)]
    links = [link for section in sections() for link in (*section.links, *section.shortcuts)]
    titles = {each.title for each in (*sections(), *resources, *doors, *links, *REPORTS)}
    for template in ("base", "welcome"):
        titles |= set(
            re.findall(
                r">([^<>]+)</a>", (ROOT / f"core/templates/core/{template}.html").read_text()
            )
        )
    for page in (ROOT / "docs/tour.md", *(ROOT / "docs/roles").iterdir()):
        named = set(re.findall(r"\*\*(.+?)\*\*", page.read_text()))
        assert named and named - titles == set(), page


def test_each_benchmark_that_it_names_can_be_loaded():
    names = re.findall(r"-m (benchmarks\.\w+)", (ROOT / "docs/benchmarks.md").read_text())
    assert len(set(names)) == 8
    assert all(callable(import_module(name).main) for name in names)
