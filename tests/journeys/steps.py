"""Following links by their words and filling in fields by their labels, as a person does."""

from playwright.sync_api import expect


def follow(page, *links):
    for words in links:
        page.get_by_role("link", name=words).first.click()


def fill(page, fields):
    for label, value in fields.items():
        field = page.get_by_label(label).first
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
    is_upload = button.inner_text() == "Preview"
    button.click()
    if is_upload:
        sees(page, "as understood")
        page.get_by_role("button", name="Confirm").click()


def sees(page, *texts):
    for text in texts:
        expect(page.locator("main")).to_contain_text(text, timeout=60_000)
