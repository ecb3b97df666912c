import shutil

import pytest

from demo.cast import SIGN_INS
from tests.conftest import ROOT
from tests.installed.installation import Installation, commit_the_checkout, pip
from tests.support.browser import browsing


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    commit_the_checkout(folder := tmp_path_factory.mktemp("repository"))
    return folder


@pytest.fixture(scope="session")
def from_wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    pip("wheel", "--no-deps", "--wheel-dir", folder, repository)
    yield Installation(folder, next(folder.glob("firmcap-*.whl")))
    shutil.rmtree(folder)


@pytest.fixture(scope="session")
def from_git(repository, tmp_path_factory):
    """It loads the simulator's code that the checkout compiled. The other one compiles its own."""
    folder, kept = tmp_path_factory.mktemp("git"), ROOT / "adequacy/rules/simulator/__pycache__"
    yield Installation(folder, f"git+{repository.as_uri()}", NUMBA_CACHE_DIR=str(kept))
    shutil.rmtree(folder)


@pytest.fixture(scope="session")
def new_home(from_wheel, tmp_path_factory):
    """Gives copies of the demo's data, which is slow to load."""
    from_wheel.shell("firmcap demo --no-serve", home=(loaded := tmp_path_factory.mktemp("loaded")))
    return lambda: shutil.copytree(loaded, tmp_path_factory.mktemp("home"), dirs_exist_ok=True)


@pytest.fixture(scope="session")
def demo(from_wheel, new_home):
    """Tests share it, so each changes only what no other reads."""
    with from_wheel.demo(new_home()) as demo:
        yield demo
        assert "Traceback" not in demo.log


def choose_role(page, key):
    (party,) = (each for each in SIGN_INS if each.key == key)
    page.get_by_role("button", name=party.part, exact=True).click()


@pytest.fixture
def page_of(chromium, demo):
    with browsing(chromium, demo.url, choose_role) as page_of:
        yield page_of
