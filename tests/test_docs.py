"""The manual points at things that exist, and its commands run."""

import re
import shlex

import pytest

from tests.conftest import ROOT
from tests.support.commands import output

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = re.findall(
    r"^    \.venv/bin/python manage\.py (.+)", (ROOT / "README.md").read_text(), re.M
)


def test_each_rule_points_at_code_and_a_test_or_says_that_it_is_not_built():
    rows = re.findall(r"^\| (?:\d|F\.).*", (ROOT / "docs/rules.md").read_text(), re.M)
    assert len(rows) > 40
    for row in rows:
        places = re.findall(r"`([\w/]+\.py)::(\w+)`", row)
        assert len(places) == 2 or "Not built" in row, row
        for file, name in places:
            assert re.search(rf"(def|class) {name}\b", (ROOT / file).read_text()), row


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_the_readmes_commands_run(command, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert re.search(r"\d", output(*shlex.split(command)))
