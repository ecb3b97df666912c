"""Each role's main journey through the demo, in Chromium. The first ones are `docs/tour.md`."""

import json
import re
from datetime import date

from tests.support.browser import act, downloaded, fill, follow, sees, send
from tests.support.platform import eventually

AUCTION = "T-2 auction"


def figure(page, name):
    """A headline figure, as a number."""
    shown = page.locator(".figures div", has_text=name).first.locator("dd").inner_text()
    return float(re.sub(r"[^\d.]", "", shown))


def test_an_auction_from_an_offer_to_its_replay(page_of, from_wheel):
    page = page_of("provider")
    follow(page, "3 of your CMUs have no offer yet", "Make an offer")
    cmu = page.locator("option", has_text="no offer yet").first.inner_text()
    send(page, {"CMU": cmu, "Pair 1: Price": "10 000", "Pair 1: Quantity": "9000"})
    sees(page, "nothing was stored", "qualified")
    assert page.get_by_label("Pair 1: Price").input_value() == "10 000"
    send(page, {"Pair 1: Quantity": "2,5"})
    sees(page, "Keep its receipt", "OFR-")

    page = page_of("operator")
    follow(page, f"{AUCTION} is taking offers", "Close the gate now")
    sees(page, "This cannot be undone")
    send(page, {"Reason": "The tour"})
    sees(page, "See the result")

    page = page_of("nra")
    follow(page, "Approve the result of")
    sees(page, "This result is not published")
    price, cleared_mw = figure(page, "Clearing price"), figure(page, "Cleared")
    folder = downloaded(page, "Download to replay")
    folder.save_as(from_wheel.folder / "auction.zip")
    replayed = json.loads(from_wheel.shell("firmcap clear_auction auction.zip --json"))
    assert (replayed["clearing_price"], replayed["cleared_mw"]) == (price, cleared_mw)
    act(page, "Approve the result")

    page = page_of("operator")
    follow(page, "Publish the result of")
    act(page, "Publish the result")
    page = page_of("operator")
    act(page, "Split the revenue from FR")
    sees(page, "is shared")

    page = page_of("provider")
    follow(page, "Auctions", "Results by pair")
    fill(page, {"Search": cmu.split()[0]})
    page.get_by_role("button", name="Apply").click()
    sees(page, AUCTION, "10,000.00", "Cleared: it is in merit", "the price of its border")


def test_a_statement_explains_its_penalty(page_of, from_wheel):
    page = page_of("provider")
    follow(page, "Settlement")
    page.get_by_role("link", name="Statements", exact=True).click()
    follow(page, "Penalty (EUR)", "Penalty (EUR)")  # twice, for the largest first
    page.locator("tbody a").first.click()
    sees(page, "Hours in which capacity lacked", "Before the stop-loss limits")
    penalty = page.locator("tfoot td").last.inner_text()
    downloaded(page, "Download its inputs").save_as(from_wheel.folder / "statement.zip")
    months = json.loads(from_wheel.shell("firmcap settle statement.zip --json"))["months"]
    assert f"{months[-1]['before_limits']:,.2f}" == penalty != "0.00"


def test_the_operator_issues_a_draft_and_records_its_payment_from_a_file(page_of, tmp_path):
    page = page_of("operator")
    follow(page, "Issue or discard")
    sees(page, "Totals by provider", "A corrected or withdrawn result ends the lack")
    act(page, "Issue the statements")
    follow(page, "See the result")
    downloaded(page, "Payment list as CSV").save_as(listed := tmp_path / "bank.csv")
    act(page, "import its file", {"File": listed, "Paid on": date.today()})
    sees(page, "The file is imported")
    follow(page, "PST-")
    sees(page, "The operator's bank")


def test_a_tso_verifies_a_unit_and_reports_a_check(page_of):
    page = page_of("tso-fr")
    follow(page, "Decide on the registration of Ajonc Peaker")
    act(page, "Decide on the registration", {"Approve": True})
    sees(page, "Eligible")
    page = page_of("tso-fr")
    assert "Overdue" in page.locator("li", has_text="2 overdue checks").inner_text()
    follow(page, "2 overdue checks")
    page.locator("tbody a").first.click()
    act(page, "Report the result", {"Available": 0})
    sees(page, "The result is stored", "Art. 23(3)")
    sees(page_of("tso-fr"), "1 overdue check")


def test_entry_capacity_from_the_study_to_the_tsos_figure(page_of):
    page = page_of("tso")
    follow(page, "Set the entry capacity for FR", "FR to SEM")
    sees(page, "Spread over the scarcity hours")
    page.go_back()
    act(page, "Set the entry capacity")
    sees(page, "The entry capacity is set")


def test_an_rcc_follows_a_simulation_and_cancels_it(page_of):
    page = page_of("rcc")
    follow(page, "Entry capacity", "Simulations", "Demo assessment")
    act(page, "Calibrate, or run again", {"Years to simulate": "1 000 000"})
    page.get_by_role("progressbar").wait_for()
    page.get_by_role("link", name="Cancel the job").focus()
    for _ in range(2):  # the bar moves on, and leaves the keyboard's focus where it is
        page.wait_for_event("response")
    page.keyboard.press("Enter")
    sees(page, "Nothing that it has computed will be stored")
    send(page)
    sees(page, "The job is cancelled")


def test_reserve_is_bid_on_a_phone_and_the_tso_gives_its_demand(page_of):
    page = page_of("bsp")
    page.set_viewport_size({"width": 360, "height": 700})
    follow(page, "you have no bids in")
    bid = {"Direction": "Up", "MTU": 9, "Quantity": 200, "Price": "7,5"}
    act(page, "Add bids", {"Zone": "SE3", **{f"Bid 1: {k}": v for k, v in bid.items()}})
    sees(page, "nothing was stored", "150 MW")
    assert page.locator(".scroll").evaluate("table => table.scrollWidth <= table.clientWidth")
    send(page, {"Bid 1: Quantity": 20})
    sees(page, "Accepted: 1 bid in SE3")
    page.get_by_text("Menu", exact=True).click()
    follow(page, "Home")
    sees(page, "you have 1 bid in")

    page = page_of("tso-se")
    asked = page.get_by_role("link", name="Give demand in").first.inner_text()
    follow(page, asked, "Copy another day's figures")
    page.get_by_label("Day to copy from").select_option(index=page.locator("option").count() - 1)
    send(page)
    assert asked not in page_of("tso-se").inner_text("main")
    follow(page, "See the latest aFRR prices and flows")
    sees(page, "Paid to providers", "What stopped it")


def test_a_regulator_rules_and_reads_the_reports(page_of):
    page = page_of("nra-fr")
    follow(page, "Rule on Contest")
    act(page, "Rule on the contest", {"Uphold": True, "Ruling": "The meters are alike."})
    sees(page, "Upheld")
    follow(page, "Reports", "Obligations")
    fill(page, {"Search": "peuplier"})
    page.get_by_role("button", name="Apply").click()
    _, *rows = downloaded(page, "Download CSV").path().read_text("utf-8-sig").splitlines()
    assert {row.split(",")[0] for row in rows} == {"Demo Peuplier Énergie"}

    page = page_of("nra-se")
    follow(page, "Decide: Withholding")
    act(page, "Decide", {"Approve": True})
    sees(page, "Approved")


def test_acer_gets_reports_that_name_nobody(page_of):
    page = page_of("acer")
    follow(page, "Read the reports", "Obligations, anonymous")
    sees(page, "SEM-CM")
    report = downloaded(page, "Download CSV").path().read_text("utf-8-sig")
    assert "SEM-CM" in report and "Demo" not in report and "CMU-" not in report


def test_the_registry_operator_admits_a_tso_by_keyboard_alone(page_of):
    def tab_to(words):
        name = "() => (e => (e.labels?.[0] ?? e).innerText.trim())(document.activeElement)"
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.evaluate(name).startswith(words):
                style = "getComputedStyle(document.activeElement).outlineStyle"
                assert page.evaluate(style) == "solid"
                return
        raise AssertionError(f"The keyboard does not reach “{words}”.")

    def press_on(words, *, past_the_menus=True):
        if past_the_menus:
            tab_to("Skip to the content")
            page.keyboard.press("Enter")
        tab_to(words)
        with page.expect_navigation():
            page.keyboard.press("Enter")

    page = page_of("registry")
    press_on("Decide on access for Demo Belgian Grid")
    press_on("Decide on the request")
    press_on("Decide on the request")
    page.wait_for_function("() => document.activeElement.role == 'alert'")  # nothing was chosen
    tab_to("Decision: ")
    page.keyboard.press("Enter")
    page.wait_for_function("() => document.activeElement.type == 'radio'")
    page.keyboard.press("Space")
    press_on("Decide on the request", past_the_menus=False)
    sees(page, "Admitted")


def test_a_stranger_signs_up_as_a_provider(page_of):
    page, password = page_of(None), "a long test password"
    act(
        page,
        "Sign up",
        {
            "Your name": "Test account",
            "E-mail address": "new@test.example",
            "Organisation": "Test Power",
            "Country": "France",
            "Capacity provider": True,
        },
    )
    sees(page, "We have sent you an e-mail")
    follow(page, "Its e-mail")
    letter = page.get_by_role("link", name="/confirm-sign-up/")
    eventually(lambda: page.reload() and letter.count())
    letter.click()
    send(page, {"Password": password})
    send(page, {"E-mail address": "new@test.example", "Password": password})
    sees(page, "Register your first unit")
