from django_tables2 import Table

from core.web.columns import Name, Number, Text, When, YesNo, money


class CheckTable(Table):
    cmu = Name("CMU")
    mechanism = Text()
    hour = When(zone="mechanism")
    commitment_mw = Number("Commitment (MW)")
    all_commitments_mw = Number("All commitments (MW)")
    available_mw = Number("Available (MW)")
    non_available_mw = Number("Not available (MW)", orderable=False)
    is_current = YesNo()


class SplitTable(Table):
    outcome = Name("Border")
    revenue = money("Revenue (EUR)", accessor="outcome__revenue")
    stress_percent = Number("Concurrent stress (%)")
    shared_percent = Number("Shared (%)")
    host = money("To the host (EUR)")
    neighbour = money("To the neighbour (EUR)")
    is_current = YesNo()
