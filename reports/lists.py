"""The columns of each report. Their names are the keys of its rows in the API."""

from django_tables2 import Table

from core.web.columns import Number, Text, When, YesNo, money


class ObligationTable(Table):
    provider = Text(accessor="cmu__provider")
    cmu = Text("CMU", accessor="cmu__code")
    located_in = Text("Located in", accessor="cmu__control_area__country")
    mechanism = Text(accessor="period__mechanism")
    mechanism_country = Text("Mechanism's country", accessor="period__mechanism__zone__country")
    period = Text("Delivery period", accessor="period__name")
    first_day = When()
    last_day = When()
    market = Text()
    quantity_mw = Number("Obligation (MW)")
    price = money("Price (EUR/MW/year)", accessor="shown_price")


class _GroupTable(Table):
    mechanism = Text()
    period = Text("Delivery period")
    country = Text("Located in")
    foreign = YesNo()


class CheckingTable(_GroupTable):
    cmus = Number("CMUs")
    planned = Number("Planned checks so far")
    checks_per_cmu = Number("Per CMU")
    overdue = Number("Results overdue")
    overdue_percent = Number("Overdue (%)")
    requests = Number("Exemptions decided")
    granted = Number("Granted")


class PaymentsTable(_GroupTable):
    cmus = Number("CMUs")
    capacity_payment = money("Capacity payments (EUR)")
    charged_mwh = Number("Charged (MWh)")
    before_limits = money("Before stop-loss (EUR)")
    penalty = money("Penalties (EUR)")
    penalty_percent = Number("Of payments (%)")
    eur_per_mwh = money("EUR per MWh")
    termination_charge = money("Termination (EUR)")
    collected = money("Collected (EUR)")
    due = money("Still due (EUR)")
    entry_charge = money("Entry capacity (EUR)")
    payback = money("Paybacks (EUR)")
    cost_gap = money("Cost gap (EUR)")
    missing_price_hours = Number("The period's hours with no price")


class AvailabilityTable(_GroupTable):
    cmus = Number("CMUs checked")
    checks = Number()
    committed_mwh = Number("Committed in checked hours (MWh)")
    non_available_mwh = Number("Not available (MWh)")
    available_percent = Number("Average availability (%)")


class NonAvailabilityTable(Table):
    provider = Text(accessor="cmu__provider")
    cmu = Text("CMU", accessor="cmu__code")
    located_in = Text("Located in", accessor="cmu__control_area__country")
    mechanism = Text()
    hour = When(zone="mechanism")
    commitment_mw = Number("Commitment (MW)")
    all_commitments_mw = Number("All commitments (MW)")
    available_mw = Number("Available (MW)")
    non_available_mw = Number("Not available (MW)", orderable=False)


class BorderTable(Table):
    period = Text(
        "Mechanism and period", accessor="border__period", order_by="border__period__first_day"
    )
    zone = Text("From", accessor="border__zone__code")
    scarcity_hours = Number("Scarcity hours", accessor="result__scarcity_hours")
    recommended_mw = Number("Recommended (MW)", accessor="border__recommended_mw")
    maximum_mw = Number("Entry capacity (MW)", accessor="border__maximum_mw")
    auction = Text("Auction", accessor="outcome__border__auction__title")
    allocated_mw = Number("Allocated (MW)", accessor="outcome__allocated_mw")
    revenue = money("Revenue (EUR)", accessor="revenue")
    stress_percent = Number("Concurrent stress (%)", accessor="split__stress_percent")
    shared_percent = Number("Shared (%)", accessor="split__shared_percent")
    host = money("To the host (EUR)", accessor="split__host")
    neighbour = money("To the neighbour (EUR)", accessor="split__neighbour")
    others = money("To other owners (EUR)", accessor="split__to_other_owners")


class AnonymousObligationTable(Table):
    mechanism = Text()
    mechanism_country = Text("Mechanism's country")
    period = Text("Delivery period")
    country = Text("Located in")
    providers = Number()
    quantity_mw = Number("Obligations (MW)")


class AnonymousAvailabilityTable(Table):
    mechanism = Text()
    period = Text("Delivery period")
    country = Text("Located in")
    providers = Number()
    available_percent = Number("Average availability (%)")
