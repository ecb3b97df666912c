"""Statements of account, payments in bulk, and the lists' totals."""

import csv
import io
from datetime import date, timedelta
from decimal import Decimal as D

import openpyxl
import pytest
from django.core.files.base import ContentFile

from core.errors import NotAllowed
from settlement.models import BankFile, Payment, Posting, Share
from settlement.operations import checks, costs, payments, revenue, statements, terminations
from settlement.queries import money
from settlement.queries import statements as queries
from tests.books.market import breaches
from tests.support.money import at, balance, import_bank, report
from tests.support.world import refused

HEADER = "Booking date,Description,Amount"


@pytest.fixture
def run(year):
    """`home` has two contracts, and one loses 1,200,000 in November. `provider` has one."""
    assert year.entry_capacity
    cmus = [
        year.obligation(year.accepted(year.cmu(key)), 100).cmu
        for key in ("home", "home", "provider")
    ]
    year.check_terms()
    year.payment_terms(rate="1/4")
    year.check(cmus[0], at(11, 5), 0)
    yield year.settle()
    assert breaches() == []


def months(year, party="home"):
    return list(money.account_statements(year[party]).order_by("month"))


def figures(year):
    return [
        (e.opening_balance, e.stated, e.payments, e.closing_balance, e.outstanding)
        for e in months(year)
    ]


def pay(year, month, amount, **values):
    return payments.pay_account(
        year["operator"], month, amount=D(amount), paid_on=year.now.date(), **values
    )


def table(response):
    return list(csv.DictReader(io.StringIO(response.getvalue().decode("utf-8-sig"))))


def test_each_month_opens_as_the_one_before_closed_and_earlier_ones_never_change(year, run):
    assert figures(year) == [
        (0, 800_000, 0, 800_000, 800_000),
        (800_000, -400_000, 0, 400_000, -400_000),
        (400_000, 800_000, 0, 1_200_000, 800_000),
    ]
    pay(year, months(year)[0], 800_000)
    checks.correct_check(
        year["tso_mk"], year.mechanism.checks.get(), available_mw=D(50), reason="x"
    )
    year.now += timedelta(days=31)
    year.settle()
    # October's payment stands in December's, and November's correction in January's.
    assert figures(year) == [
        (0, 800_000, 0, 800_000, 0),
        (800_000, -400_000, 0, 400_000, 200_000),
        (400_000, 800_000, -800_000, 400_000, 800_000),
        (400_000, 1_400_000, 0, 1_800_000, 800_000),
    ]
    assert balance(year, "home") == 1_800_000
    assert [each.state for each in months(year)] == ["paid", "overdue", "overdue", "due"]


def test_its_page_and_downloads_lead_from_the_balance_to_each_statement(year, run):
    november, client = months(year)[1], year.client("home")
    page = client.get(link := f"/account-statements/{november.pk}/")
    assert page.context["by_kind"] == [("Capacity payment", 800_000), ("Penalty", -1_200_000)]
    assert all(f'href="/statements/{e.pk}/"' in page.text for e in november.statements.all())
    assert "Org home owes Org operator" in page.text
    balances = [800_000, 1_200_000, 0, 400_000, 400_000]
    assert [D(row["Balance (EUR)"]) for row in table(client.get(f"{link}csv/"))] == balances
    sheet = openpyxl.load_workbook(io.BytesIO(client.get(f"{link}xlsx/").getvalue())).active
    assert [row[-1].value for row in sheet.iter_rows(min_row=2)] == balances
    assert [line["amount"] for line in client.get(f"/api/v1{link}").json()["lines"]] == [
        4e5,
        -1.2e6,
        4e5,
    ]


def test_a_termination_in_a_coming_month_opens_no_statement_of_account_early(year, run):
    year.payment_terms(valid_from=date(2031, 3, 1), termination_fee_per_mw=D(10))
    late = year.obligation(year.accepted(year.cmu("home")), 100, first_day=date(2031, 3, 1))
    terminations.terminate(
        year["operator"], obligation=late, last_day=date(2031, 2, 28), reason="x"
    )
    year.settle()
    assert [each.stated for each in months(year)] == [800_000, -400_000, 799_000]


def test_one_payment_covers_a_statement_of_account_and_is_voided_whole(year, run):
    november = months(year)[1]
    for amount, cause in ((400_001, "Only €400,000"), (0, "above 0"), ("0.001", "euros and cents")):
        with refused(cause):
            pay(year, november, amount)
    posting = pay(year, november, 100_000)
    own = queries.statements(year["home"]).filter(account_statement=november).order_by("amount")
    assert [(each.state, each.outstanding) for each in own.all()] == [("due", 300_000), ("paid", 0)]
    assert posting.lines.get(account__kind="bank").amount == -100_000
    statements.void_payment(year["operator"], posting.payments.first(), reason="Bounced")
    assert [each.outstanding for each in own.all()] == [800_000, 400_000]
    for wrong, cause in ((posting.reversal, "void already"), (Posting.objects.last(), "later run")):
        with refused(cause):
            payments.reverse_posting(year["operator"], wrong, reason="x")
    pay(year, months(year)[2], 1_200_000, with_earlier=True)
    assert {each.state for each in queries.statements(year["home"])} == {"paid"}
    with refused("Nothing of it"):
        pay(year, november, 1)


def test_statements_that_add_up_to_nothing_are_set_off_with_no_money(year, run):
    debt = run.statements.get(amount__lt=0)
    statements.record_payment(year["operator"], debt, amount=D(400_000), paid_on=year.now.date())
    november = months(year)[1]
    assert (november.outstanding, november.has_open) == (0, True)
    assert pay(year, november, 0).kind == "set_off"
    assert not months(year)[1].has_open


def test_a_penalty_is_collected_only_once_its_month_is_paid(year, run):
    def collected():
        return [(row["collected"], row["due"]) for row in report(year, "nra_mk", "payments")]

    def paid(statement, amount):
        statements.record_payment(
            year["operator"], statement, amount=D(amount), paid_on=year.now.date()
        )

    year.check(run.statements.filter(cmu__provider=year.org("provider")).first().cmu, at(12, 5), 90)
    correction = year.settle().statements.get()  # 120,000, set off against December's 400,000
    assert collected() == [(0, 120_000), (0, 1_200_000)]
    paid(correction.corrects, 279_999)
    paid(run.statements.get(amount__lt=0), 300_000)
    assert collected() == [(0, 120_000), (300_000, 900_000)]
    paid(correction.corrects, 1)
    paid(run.statements.get(amount__lt=0), 500_000)
    assert collected() == [(120_000, 0), (1_200_000, 0)]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_runs_payment_list_comes_back_from_the_bank_and_counts_once(year, run, suffix):
    client = year.client("operator")
    listed = table(client.get(f"/settlements/{run.pk}/payments-csv/"))
    assert [(row["Party"], row["Direction"], row["Amount"]) for row in listed] == [
        *(
            ("Org home", *each)
            for each in (("Pay", "800000"), ("Collect", "400000"), ("Pay", "800000"))
        ),
        *[("Org provider", "Pay", "400000")] * 3,
    ]
    content, notices = (
        client.get(f"/settlements/{run.pk}/payments-{suffix}/").getvalue(),
        year.org("home").notices,
    )
    before = notices.count()
    for expected in ((6, 0), (0, 6)):
        sent = {"file": ContentFile(content, f"bank.{suffix}"), "paid_on": "2031-01-09"}
        found = client.post("/api/v1/bank-files/import/", sent).json()
        assert (found["recorded"], found["known"], found["unmatched"]) == (*expected, [])
    assert (balance(year, "home"), balance(year, "provider"), Payment.objects.count()) == (0, 0, 9)
    assert notices.count() == before + 1
    assert table(client.get(f"/settlements/{run.pk}/payments-csv/")) == []


def test_the_preview_names_what_does_not_match_and_stores_nothing(year, run):
    october, november, december = (each.reference for each in months(year))
    greek = months(year, "provider")[0].reference
    causes = {
        f"2031-01-08,Invoice {october.lower().replace('-', ' ')},-800000": None,
        f"2031-01-09,{october},-800000": "Nothing of it is outstanding.",
        "2031-01-08,Rent,-1200": "It names no reference",
        "2031-01-08,ACC-0009999,-1": "You have no ACC-0009999.",
        f"2031-01-08,{november},-400000": "wrong way: this amount is to be collected",
        f"2031-01-08,{december},-799999.99": "The amount differs: €800,000 are outstanding.",
        f"2031-01-08,{december} {greek},-1200000": "cannot be paid together",
        f"2031-02-08,{greek},-400000": "in the future",
        f"2031-01-08,{greek},": "It has no amount.",
        f"2030-09-30,{greek},-400000": "before the month",
    }
    file = ContentFile("\n".join([HEADER, *causes]).encode(), "bank.csv")
    page = year.client("operator").post("/bank-files/import/", {"file": file, "preview": ""})
    matched = page.context["preview"].readings[0]
    assert matched.facts["Payments to record"] == "1"
    assert [row[0] for row in matched.rows] == list(map(str, range(3, 12)))
    assert all(
        why in row[3] for why, row in zip(filter(None, causes.values()), matched.rows, strict=True)
    )
    assert (BankFile.objects.count(), Payment.objects.count()) == (0, 0)


@pytest.mark.parametrize(
    "lines",
    [
        [
            "Konto;DE00",
            "",
            "Buchungstag;Valuta;Verwendungszweck;Betrag;Währung",
            "08.01.2031;13.01.2031;{0};-800.000,00;EUR",
            "08.01.2031;13.01.2031;{1};400.000,00;EUR",
        ],
        [
            "Date,Details,Reference,Debit,Credit,Balance",
            "8 Jan 2031,Opening balance,,,,5",
            '8 Jan 2031,SEPA,{0},"800,000.00",,1',
            "8 Jan 2031,{1},,,400000,2",
        ],
        [
            "Posting date,Narrative,Amount (EUR),D/C",
            "2031-01-08,{0},800000,D",
            "2031-01-08,{1},400000,C",
        ],
        ["date;reference;amount", "2031-01-08;{0};800.000,00-", "2031-01-08;{1};400.000,00"],
        ["date,memo,amount", '2031-01-08,{0},"(800,000.00)"', "2031-01-08,{1},400000.00"],
        [
            "Buchungstag;Verwendungszweck;Soll;Haben;Info",
            "08.01.31;To acc 1234567 {0};-800.000,00;;Umsatz gebucht",
            "08.01.31;{1};;400.000,00;Umsatz gebucht",
            ";{2};-800.000,00;;Umsatz vorgemerkt",
            "Kontostand;09.01.2031;5,00;1.000,001;",
        ],
        [
            "Transaction date,Posting date,Message,Memo,Type,Amount",
            "2031-01-07,2031-01-08 10:22:01,x,{0},Debit,800000",
            "2031-01-07,2031-01-08 23:59,{1},x,Credit,400000",
        ],
        ["date,reference,amount", "2031-01-08,{0},800000", "2031-01-08,{1},400000"],
    ],
)
def test_files_as_banks_write_them(year, run, lines):
    references = [each.reference for each in months(year)]
    found = import_bank(year, *(line.format(*references) for line in lines))
    assert sorted(found.postings.values_list("day", "amount")) == [
        (date(2031, 1, 8), -800_000),
        (date(2031, 1, 8), 400_000),
    ]
    assert any("which way" in note for note in found.notes) == (lines[0] == "date,reference,amount")


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["date,amount", "2031-01-08,1"], "such as reference"),
        (["date,reference", "2031-01-08,x"], "a column amount"),
        (["date,reference,amount", "2031-01-08,x,"], "no row with an amount"),
        (["reference,amount", "ACC-0000001,1"], "each payment's day"),
        (["date,reference,amount", "2031-01-08,ACC-0000001,much"], "row 2, column amount"),
        (["date,reference,amount (GBP)", "2031-01-08,x,1"], "must be in EUR"),
        (["date,reference,amount,direction", "2031-01-08,ACC-0000001,1,up"], "not debit or credit"),
        (
            ["date,reference,debit,credit", "2031-01-08,ACC-0000001,1,2"],
            "both a debit and a credit",
        ),
    ],
)
def test_a_file_that_cannot_be_read_is_refused(year, lines, cause):
    with refused(cause):
        import_bank(year, *lines)


def test_another_currency_a_pending_row_and_another_operators_reference_do_not_match(year, run):
    assert year.greek_period
    lines = [
        "date,reference,amount,currency,status",
        *(
            f"2031-01-08,{months(year)[0].reference},-800000,{end}"
            for end in ("GBP,booked", "EUR,pending", "EUR,")
        ),
    ]
    assert "You have no" in import_bank(year, *lines, party="operator_gr").unmatched[-1]["why"]
    assert [each["why"] for each in import_bank(year, *lines).unmatched] == [
        "It is in GBP, and not in EUR.",
        "Its status is “pending”, and not booked.",
    ]
    with pytest.raises(NotAllowed):
        import_bank(year, *lines, party="home")


def test_a_row_may_pay_single_statements_a_closing_balance_or_a_month_before_its_correction(
    year, run
):
    greek = list(run.statements.filter(cmu__provider=year.org("provider")).order_by("first_day"))
    year.obligation(year.accepted(year.cmu()), 10, first_day=date(2030, 12, 1))
    year.settle()  # adds 40,000 to December's statement of account, after the list went out
    found = import_bank(
        year,
        HEADER,
        f"2031-01-09,{greek[0].reference} and {greek[1].reference},-800000",
        f"2031-01-09,{greek[2].account_statement.reference},-400000",
        f"2031-01-09,{months(year)[2].reference},-1200000",
    )
    assert (found.recorded, balance(year, "provider"), balance(year, "home")) == (3, 40_000, 0)


def test_a_payment_made_by_form_or_voided_is_not_recorded_again(year, run):
    december = months(year)[2]
    posting, row = pay(year, december, 400_000), f"2031-01-09,{december.reference},-400000"
    assert (import_bank(year, HEADER, row).known, balance(year, "home")) == (1, 800_000)
    payments.reverse_posting(year["operator"], posting, reason="Bounced")
    assert "voided" in import_bank(year, HEADER, row).unmatched[0]["why"]


def test_a_transfer_that_comes_twice_pays_no_earlier_month(year, run):
    _, november, december = months(year, "provider")
    pay(year, november, 400_000)
    rows = [f"2031-01-08,{each.reference},-400000" for each in (november, december, december)]
    found = import_bank(year, HEADER, *rows)
    assert (found.recorded, found.unmatched_count, balance(year, "provider")) == (1, 2, 400_000)


def test_a_file_with_no_days_counts_once_whatever_day_is_typed(year, run):
    year.obligation(year.accepted(year.cmu()), 100, first_day=date(2030, 12, 1))
    year.settle()  # December now has two parts of 400,000
    lines = "reference,amount", f"{months(year, 'provider')[2].reference},400000"
    first, second = (import_bank(year, *lines, paid_on=date(2031, 1, day)) for day in (8, 9))
    assert (first.recorded, second.recorded, second.known) == (1, 0, 1)
    payments.reverse_posting(year["operator"], first.postings.get(), reason="The wrong day")
    assert import_bank(year, *lines, paid_on=date(2031, 1, 9)).recorded == 1


@pytest.mark.parametrize(
    "lines",
    [
        [HEADER, "2031-01-08,Return {},+800000.00"],
        ["Date,Details,Type,Amount", "2031-01-08,Return {},Credit,800000"],
        ["Date,Details,Debit,Credit", "2031-01-08,Return {},-800000,", "2031-01-08,Fee,3,"],
    ],
)
def test_money_that_came_back_pays_nothing_and_names_the_payment(year, run, lines):
    posting = pay(year, october := months(year)[0], 800_000)
    lines = [line.format(october.reference) for line in lines]
    assert f"return of {posting.reference}" in import_bank(year, *lines).unmatched[0]["why"]
    payments.reverse_posting(year["operator"], posting, reason="It came back")
    assert "wrong way" in import_bank(year, *lines).unmatched[0]["why"]


def test_money_that_was_under_way_during_a_set_off(year, run):
    december = months(year, "provider")[2]
    year.check(december.statements.get().cmu, at(12, 5), 90)  # costs 120,000
    year.settle()
    set_off, row = Posting.objects.get(kind="set_off"), f"2031-01-08,{december.reference},-400000"
    assert set_off.reference in import_bank(year, HEADER, row).unmatched[0]["why"]
    with refused("280,000", set_off.reference):
        pay(year, december, 400_000)
    payments.reverse_posting(year["operator"], set_off, reason="It was paid")
    assert import_bank(year, HEADER, row).recorded == 1
    assert months(year, "provider")[2].outstanding == -120_000


def test_the_preview_passes_over_a_faulty_total_and_names_a_faulty_payment(year, run):
    def preview(amount):
        lines = HEADER, f"2031-01-08,{months(year)[0].reference},{amount}", "Total,,-800000"
        sent = {"file": ContentFile("\n".join(lines).encode(), "bank.csv"), "preview": ""}
        return year.client("operator").post("/bank-files/import/", sent).text

    assert "is not a" not in preview(-800_000)
    assert "“much” is not a number" in preview("much")


def test_shares_of_revenue_are_paid_and_come_back_if_they_were_too_large(year):
    assert year.greek_period
    year.publish(auction := year.full_border_auction()[0])
    owners = [{"name": "Cable Ltd", "key": D("0.3")}]
    outcome = auction.clearings.get().borders.get(full=True)
    split = revenue.split_revenue(year["operator"], outcome=outcome, owners=owners, agreement="x")
    year.payment_terms()
    assert not [each for each in money.payment_list(year.settle()) if isinstance(each.item, Share)]
    year.now += timedelta(days=270)
    shares = [each for each in money.payment_list(year.settle()) if isinstance(each.item, Share)]
    assert [(each.item.account.holder, each.amount) for each in shares] == [
        ("Org tso_mk", 3_249_000),
        ("Org tso_gr", 1_100_400),
        ("Cable Ltd", 1_650_600),
    ]
    assert not list(money.payment_list(year.settle()))  # or they would be paid twice
    rows = [f"2031-10-01,{each.item.reference},-{each.amount}" for each in shares]
    assert import_bank(year, HEADER, *rows, rows[0].replace("01,", "02,")).recorded == 3
    assert "Payment for Share of Org tso_gr" in year.org("tso_gr").notices.first().subject

    revenue.split_again(year["operator"], split, reason="The cable was sold")
    outstanding = money.shares(year["operator"]).order_by("pk")
    assert [each.outstanding for each in outstanding] == [0, 1_650_600, -1_650_600]
    back = payments.pay_share(
        year["operator"], outstanding[2], amount=D(600), paid_on=year.now.date()
    )
    assert back.lines.get(account__kind="bank").amount == -600
    assert breaches() == []


def test_a_reimbursement_is_posted_and_can_be_voided(year):
    budget = costs.notify_budget(
        year["tso_gr"], period=year.period, operational=D(900), description="x"
    )
    for nra in ("nra_gr", "nra_mk"):
        costs.state_amount(year[nra], budget, amount=D(900), opinion="Fair")
    costs.specify_coverage(year["nra_mk"], budget, coverage="A levy")
    costs.reimburse(year["operator"], budget, amount=D(900))
    balances = {each.kind: each.balance for each in money.accounts(year["operator"])}
    assert balances == {"tso": 0, "operator": -900, "bank": 900}
    payments.reverse_posting(year["operator"], budget.postings.get(), reason="Typed twice")
    assert costs.reimburse(year["operator"], budget, amount=D(90)).reimbursed == 90
    assert breaches() == []


def test_lists_and_their_exports_have_the_provider_and_totals(year, run):
    checks.withdraw_check(year["tso_mk"], year.mechanism.checks.get(), reason="x")
    seller, buyer = year.period.obligations.first(), year.accepted(year.cmu("home"))
    year.obligation(buyer, 30, market="secondary", taken_from=seller, first_day=date(2031, 2, 1))
    never = year.obligation(year.accepted(year.cmu("home")), 50)
    terminations.terminate(
        year["operator"], obligation=never, reason="x", last_day=date(2030, 9, 30)
    )
    year.settle()
    client = year.client("operator")
    for path, expected in (
        (
            "statements",
            {"Capacity payment (EUR)": "3600000", "Penalty (EUR)": "0", "To pay (EUR)": "3600000"},
        ),
        ("obligations", {"Quantity (MW)": "300", "Value (EUR/year)": "14400000"}),
    ):
        page = client.get(f"/{path}/").text
        assert f"/{path}/export.csv?totals=yes" in page
        assert f"{int(max(expected.values(), key=int)):,}.00" in page.partition("<tfoot>")[2]
        *rows, totals = table(client.get(f"/{path}/export.csv?totals=yes"))
        assert {name: totals[name] for name in expected} == expected
        assert {row["Provider"] for row in rows} == {"Org home", "Org provider"}
        assert table(client.get(f"/{path}/export.csv")) == rows  # as it was released
    *_, totals = table(client.get("/statements/export.csv?totals=yes&q=provider"))
    assert totals["To pay (EUR)"] == "1200000"
    assert (
        table(year.client("tso_mk").get("/obligations/export.csv?totals=yes"))[-1][
            "Value (EUR/year)"
        ]
        == ""
    )
