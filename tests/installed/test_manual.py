"""The commands that the manual shows, as they stand. `test_package` runs those of `examples/`."""

import json
import re
import secrets

import pytest

from tests.conftest import ROOT
from tests.support.manual import EXAMPLES, PAGES, commands_in
from tests.support.platform import eventually

API, BOOKS, MOVING, OPERATIONS = (
    ROOT / f"docs/{name}.md" for name in ("api", "books", "moving-in", "operations")
)
ON_FILES = [
    page
    for page in PAGES
    if commands_in(page) and page not in (API, BOOKS, EXAMPLES, MOVING, OPERATIONS)
]


@pytest.mark.parametrize("page", ON_FILES, ids=lambda page: page.name)
def test_calculations_give_figures(from_wheel, page):
    for line in commands_in(page):
        assert re.search(r"\d", from_wheel.shell(line)), line


def test_the_demos_books_are_verified(from_wheel, new_home):
    (line,) = commands_in(BOOKS)
    assert "every law holds" in from_wheel.shell(line, new_home())


def test_the_demos_registry_is_exported(from_wheel, new_home):
    (line,) = commands_in(MOVING)
    assert re.search(r"[1-9]\d+ contracts", from_wheel.shell(line, new_home()))


def test_a_server_is_set_up_and_backed_up(from_git, tmp_path):
    settings = dict(
        re.findall(r"^ +(FIRMCAP_ENV|ALLOWED_HOSTS)=(.+)", OPERATIONS.read_text(), re.M)
    )
    settings["SECRET_KEY"] = secrets.token_hex(32)
    lines = [each for each in commands_in(OPERATIONS) if "@demo.example" not in each]
    said = "".join(from_git.shell(line, tmp_path, **settings) for line in lines)
    assert "no issues" in said and "https://firmcap.example.org/accept-invitation/" in said
    assert len(list(from_git.folder.glob("firmcap-????-??-??.zip"))) == 1


def test_a_study_is_filed_and_a_program_signs_in(from_wheel, demo):
    (filing,) = (each for each in commands_in(OPERATIONS) if "@demo.example" in each)
    from_wheel.shell(filing, demo.home)
    (signing_in,) = commands_in(API)
    token = json.loads(from_wheel.shell(signing_in.replace(":8000/", f":{demo.port}/")))["secret"]
    asking = f"curl -H 'Authorization: Bearer {token}' {demo.url}/api/v1/studies/"
    eventually(lambda: "A small study" in from_wheel.shell(asking))
