from django_tables2 import Table

from core.web.columns import Name, Number, State, Text, When, YesNo, money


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
    is_current = YesNo("In force")


class TerminationTable(Table):
    obligation = Name("Contract")
    last_day = When()
    agreed_fee = money("Fee under the terms (EUR)")
    undue = money("Undue remuneration (EUR)")


class RunTable(Table):
    period = Name()
    through = When()
    issued = Number()
    missing_results = Number()
    inputs_at = When()


class StatementTable(Table):
    title = Name("Statement", order_by=("first_day", "obligation_id", "version"))
    cmu = Text("CMU", accessor="obligation__cmu")
    mechanism = Text(accessor="period__mechanism")
    capacity_payment = money("Capacity payment (EUR)")
    penalty = money("Penalty (EUR)")
    amount = money("To pay (EUR)")
    due_on = When()
    state = State("State", accessor="state_label", order_by="state")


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
    outcome = Name("Border")
    revenue = money("Revenue (EUR)", accessor="outcome__revenue")
    stress_percent = Number("Concurrent stress (%)")
    shared_percent = Number("Shared (%)")
    host = money("To the host (EUR)")
    neighbour = money("To the neighbour (EUR)")
    to_other_owners = money("To other owners (EUR)", orderable=False)
    is_current = YesNo("In force")
