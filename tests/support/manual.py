"""The pages of the manual, and the commands that they show."""

import re

from tests.conftest import ROOT

EXAMPLES = ROOT / "examples/README.md"
PAGES = [ROOT / "README.md", EXAMPLES, *sorted((ROOT / "docs").rglob("*.md"))]


def commands_in(page):
    pattern = r"^\| `(firmcap [^`]+)`" if page == EXAMPLES else r"^ {4,}((?:firmcap|curl) .+)"
    return re.findall(pattern, page.read_text(), re.M)
