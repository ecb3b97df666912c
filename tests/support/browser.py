"""Chromium, used as a person does: links by their words, and fields by their labels."""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from django.db import connections

PATIENCE_MS = int(os.environ.get("FIRMCAP_TEST_PATIENCE_MS", 60_000))
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser")  # the lightest first
_OPTIONS = ["--disable-background-networking", "--disable-gpu"]


@pytest.fixture(scope="session")
def chromium():
    found = filter(None, map(shutil.which, _NAMES))
    path = os.environ.get("FIRMCAP_CHROMIUM") or next(found, None)
    if not path:
        pytest.skip("It needs Chromium, on the PATH or named by FIRMCAP_CHROMIUM.")
    return path


def _watch(page, url, problems):
    def on_console(message):
        # A form that is refused answers 400, which Chromium logs too.
        is_refusal = "status of 400" in message.text and message.location["url"] in posted
        if message.type == "error" and not is_refusal:
            problems.append(f"Console: {message.text}")

    def on_request(request):
        if request.method == "POST":
            posted.add(request.url)
        parts = urlsplit(request.url)
        if parts.scheme not in ("data", "blob") and parts.netloc != urlsplit(url).netloc:
            problems.append(f"Another host: {request.url}")

    posted = set()
    page.on("console", on_console)
    page.on("pageerror", lambda error: problems.append(f"Script: {error}"))
    page.on("request", on_request)


@contextmanager
def browsing(chromium, url, sign_in):
    """Yields a function that gives a party's home page, or with None a stranger's.

    A console error or a request to another host fails the test.
    """
    from playwright.sync_api import sync_playwright

    problems, pages = [], {}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_OPTIONS)

        def page_of(party):
            if party not in pages:
                page = pages[party] = browser.new_context(base_url=url).new_page()
                page.set_default_timeout(PATIENCE_MS)
                _watch(page, url, problems)
                if party:
                    page.goto("/sign-in/")
                    sign_in(page, party)
                    page.wait_for_url("/")
                    return page
            pages[party].goto("/")
            return pages[party]

        with pytest.MonkeyPatch.context() as patch:  # Playwright's loop is no reason to refuse SQL
            patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
            yield page_of
            connections.close_all()
        browser.close()
    assert problems == []


def follow(page, *links):
    for words in links:
        page.get_by_role("link", name=words).first.click()


def fill(page, fields):
    for label, value in fields.items():
        field = page.locator("main").get_by_label(label).first
        if value is True:
            field.check()
        elif field.evaluate("element => element.tagName") == "SELECT":
            field.select_option(label=value)
        elif field.get_attribute("type") == "file":
            field.set_input_files(value)
        else:
            field.fill(str(value))


def act(page, title, fields=None):
    """Open an action's form, fill it in and send it."""
    page.get_by_role("link", name=title).first.click()
    send(page, fields)


def send(page, fields=None):
    fill(page, fields or {})
    button = page.locator("main form[method=post] button").first
    asks_twice = button.inner_text() in ("Preview", "Continue")
    button.click()
    if asks_twice:
        sees(page, "Nothing counts until you confirm it")
        page.get_by_role("button", name="Confirm").click()


def sees(page, *texts):
    from playwright.sync_api import expect

    for text in texts:
        expect(page.locator("main")).to_contain_text(text, timeout=PATIENCE_MS)


def downloaded(page, link):
    with page.expect_download() as download:
        follow(page, link)
    return download.value


def in_bulk(page, title, fields, *, rows):
    """On a list: act on all rows that match, and confirm the preview."""
    page.get_by_label(f"all {rows} that match").check()
    page.get_by_role("button", name=title).click()
    send(page, fields)
    page.get_by_role("button", name=f"Confirm for {rows} rows").click()
    sees(page, f"It is done for {rows} rows")
