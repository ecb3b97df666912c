from typing import Any

from django.db.models import QuerySet, Sum
from django_tables2 import Table

from core.quantities import round_half_up
from core.web.columns import Name, Number, State, Text, When, YesNo, money


def _sums(rows: QuerySet[Any], *names: str) -> dict[str, Any]:
    found = rows.aggregate(**{f"all_{name}": Sum(name, default=0) for name in names})
    return {name: round_half_up(found[f"all_{name}"], 2) for name in names}


class CheckTermsTable(Table):
    period = Name()
    reference_text = Text("Reference period", orderable=False)
    timezone = Text("Its time zone", accessor="period__mechanism__timezone", orderable=False)
    minimum_checks = Number()
    method = Text()
    deadline_days = Number()


class PlannedCheckTable(Table):
    cmu = Name("CMU", accessor="cmu__code")
    name = Text(accessor="cmu__name")
    mechanism = Text("Mechanism", order_by="terms__period__mechanism")
    hour = When(zone="mechanism")
    cause = Text()
    due_at = When(zone="mechanism")
    state = State("State", accessor="state_label", order_by="state")


class CheckFileTable(Table):
    name = Name("File")
    tso = Text()
    added = Number()
    corrected = Number()
    stored_at = When()


class ExemptionTable(Table):
    cmu = Name("CMU")
    mechanism = Text()
    kind = Text()
    starts_at = When(zone="mechanism")
    ends_at = When(zone="mechanism")
    state = State()


class SuspensionTable(Table):
    control_area = Name()
    starts_at = When(zone="control_area__zone")
    ends_at = When(zone="control_area__zone")
    is_current = YesNo("In force")


class PaymentTermsTable(Table):
    mechanism = Name()
    valid_from = When()
    rate = Text(orderable=False)
    rate_kind = Text()
    monthly_stop_loss = Number()
    annual_stop_loss = Number()
    strike_price = money("Strike (EUR/MWh)")
    is_current = YesNo("In force")


class OutageFileTable(Table):
    name = Name()
    state = State()
    message_count = Number()
    proposed_count = Number()
    uploaded_at = When()


class TerminationTable(Table):
    obligation = Name("Contract", accessor="contract", order_by="obligation")
    last_day = When()
    agreed_fee = money("Fee under the terms (EUR)")
    undue = money("Undue remuneration (EUR)")
    reversed_at = When()


class RunTable(Table):
    period = Name()
    through = When()
    issued = Number()
    missing_results = Number()
    inputs_at = When()


class DraftTable(Table):
    period = Name()
    through = When()
    statements = Number()
    amount = money("To pay (EUR)")
    inputs_at = When()
    state = State()


class StatementTable(Table):
    title = Name("Statement", order_by=("first_day", "obligation_id", "version"))
    cmu = Text("CMU")
    mechanism = Text(accessor="period__mechanism")
    capacity_payment = money("Capacity payment (EUR)")
    penalty = money("Penalty (EUR)")
    amount = money("To pay (EUR)")
    due_on = When()
    state = State("State", accessor="state_label", order_by="state")
    provider = Text(accessor="cmu__provider")

    def totals(self, rows: QuerySet[Any]) -> tuple[str, dict[str, Any]]:
        """A correction shows its whole month again, and is for the difference."""
        latest = rows.exclude(correction__in=rows.values("pk"))
        of_months = _sums(latest, "capacity_payment", "penalty")
        return "Total, with each month once", of_months | _sums(rows, "amount")


class AccountTable(Table):
    holder = Name("Account", order_by=("organisation__name", "name"))
    mechanism = Text()
    kind = Text()
    balance = money("Balance (EUR)")


class AccountStatementTable(Table):
    reference = Name("Reference", order_by="pk")
    month_name = Text("Month", order_by="month")
    provider = Text("Provider", accessor="account__organisation")
    mechanism = Text(accessor="account__mechanism")
    opening_balance = money("Opening (EUR)")
    stated = money("Statements (EUR)")
    payments = money("Payments (EUR)", orderable=False)
    closing_balance = money("Closing (EUR)")
    outstanding = money("Outstanding (EUR)")
    state = State("State", accessor="state_label", order_by="state")

    def totals(self, rows: QuerySet[Any]) -> tuple[str, dict[str, Any]]:
        return "Total", _sums(rows, "stated", "outstanding")


class PostingTable(Table):
    reference = Name("Posting", order_by="pk")
    day = When()
    mechanism = Text()
    kind = Text()
    text = Text()
    amount = money("To the parties (EUR)")
    is_reversed = YesNo("Reversed", orderable=False)


class ShareTable(Table):
    reference = Name("Share", order_by="pk")
    entry_capacity = Text("Border")
    holder = Text("Of", accessor="account__holder", orderable=False)
    amount = money("Share (EUR)")
    outstanding = money("Outstanding (EUR)")

    def totals(self, rows: QuerySet[Any]) -> tuple[str, dict[str, Any]]:
        return "Total", _sums(rows, "amount", "outstanding")


class BankFileTable(Table):
    name = Name("File")
    recorded = Number()
    known = Number()
    unmatched_count = Number("Not matched", orderable=False)
    stored_at = When()


class PriceFileTable(Table):
    name = Name("File")
    mechanism = Text()
    added = Number()
    corrected = Number()
    stored_at = When()


class ReferencePriceTable(Table):
    zone = Name()
    starts_at = When(zone="mechanism")
    minutes = Number()
    price = Number("Price (EUR/MWh)")
    mechanism = Text()
    is_current = YesNo("In force", order_by="replaced_by_id")


class PaymentTable(Table):
    statement = Name(
        accessor="statement__reference", verbose_name="Payment for", order_by="statement_id"
    )
    amount = money("Amount (EUR)")
    paid_on = When()
    reference = Text()
    is_current = YesNo("In force")


class BudgetTable(Table):
    tso = Name()
    period = Text()
    budget = money("Budget (EUR)", orderable=False)
    by_mechanism = money(
        "Borne by the mechanism (EUR)", accessor="borne__by_mechanism", orderable=False
    )
    at_home = money(
        "Recoverable at home (EUR)", accessor="borne__recoverable_at_home", orderable=False
    )
    state = State(orderable=False)


class CheckTable(Table):
    cmu = Name("CMU", accessor="cmu__code")
    name = Text(accessor="cmu__name")
    mechanism = Text()
    hour = When(zone="mechanism")
    commitment_mw = Number("Commitment (MW)")
    all_commitments_mw = Number("All commitments (MW)")
    available_mw = Number("Available (MW)")
    non_available_mw = Number("Not available (MW)", orderable=False)
    is_current = YesNo("In force")


class SplitTable(Table):
    entry_capacity = Name("Border")
    revenue = money("Revenue (EUR)")
    stress_percent = Number("Concurrent stress (%)")
    shared_percent = Number("Shared (%)")
    host = money("To the host (EUR)")
    neighbour = money("To the neighbour (EUR)")
    to_other_owners = money("To other owners (EUR)", orderable=False)
    is_current = YesNo("In force")
