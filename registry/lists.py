from typing import Any

from django.db.models import F, QuerySet, Sum
from django_tables2 import Table

from core.quantities import round_half_up, round_mw
from core.web.columns import Name, Number, State, Text, When, YesNo, money


class MechanismTable(Table):
    code = Name()
    name = Text()
    zone = Text()
    operator = Text()
    open_to_foreign = YesNo("Open to foreign capacity")


class PeriodTable(Table):
    name = Name("Period")
    mechanism = Text()
    first_day = When()
    last_day = When()
    applications_close = When()


class AreaTable(Table):
    name = Name("Area")
    mechanism = Text()
    parent = Text("Lies within")


class UnitTable(Table):
    name = Name("Unit")
    eic = Text("EIC")
    provider = Text()
    control_area = Text()
    technology = Text()
    capacity_mw = Number("Capacity (MW)")
    state = State()
    verification_due = When()


class VersionTable(Table):
    number = Name("Version")
    name = Text("Unit")
    state = State()
    receipt = Text(orderable=False)
    submitted_at = When()
    decided_at = When()


class CmuTable(Table):
    code = Name("CMU")
    name = Text()
    provider = Text()
    control_area = Text()
    total_mw = Number("Capacity (MW)")
    eligible = YesNo()


class ApplicationTable(Table):
    cmu = Name("CMU")
    provider = Text(accessor="cmu__provider")
    period = Text()
    state = State()
    qualified_mw = Number("Qualified (MW)")
    submitted_at = When()


class ObligationTable(Table):
    reference = Name("Obligation", order_by="pk")
    cmu = Text("CMU")
    provider = Text(accessor="cmu__provider")
    period = Text()
    quantity_mw = Number("Quantity (MW)")
    shown_price = money("Price (EUR/MW/year)")
    first_day = When()
    last_day = When()
    market = Text()
    annual_value = money("Value (EUR/year)")

    def totals(self, rows: QuerySet[Any]) -> tuple[str, dict[str, Any]]:
        """MW that were traded are in their seller's row too. A contract that never ran has none."""
        once = rows.exclude(taken_from__in=rows.values("pk")).filter(last_day__gte=F("first_day"))
        found = once.aggregate(mw=Sum("quantity_mw", default=0), eur=Sum("annual_value"))
        value = None if found["eur"] is None else round_half_up(found["eur"], 2)
        totals = {"quantity_mw": round_mw(found["mw"]), "annual_value": value}
        return "Total, with traded MW once", totals


class EntryCapacityTable(Table):
    zone = Name("From")
    period = Text("Into")
    recommended_mw = Number("Recommended (MW)")
    maximum_mw = Number("Set (MW)")
    allocated_mw = Number("Allocated (MW)")
    reserved_mw = Number("On offer (MW)")
    held_back_mw = Number("Held back (MW)")
    free_mw = Number("Free (MW)", orderable=False)
    excess_mw = Number("Excess (MW)")


class HoldingTable(Table):
    cmu = Name("CMU")
    provider = Text(accessor="cmu__provider")
    entry_capacity = Text("Border")
    quantity_mw = Number("Held (MW)")


class ImportTable(Table):
    name = Name()
    state = State()
    units = Number("Units", accessor="rows")
    fault_count = Number()
    uploaded_at = When()


class MoveTable(Table):
    name = Name()
    organisation = Text()
    state_label = State("State", order_by="state")
    uploaded_at = When()


class DocumentTable(Table):
    title = Name()
    unit = Text()
    name = Text()
    uploaded_at = When()


class TransferTable(Table):
    reference = Name("Transfer", order_by="pk")
    border = Text("Border", accessor="holding__entry_capacity")
    holder = Text("From", accessor="holding__cmu__code")
    receiver = Text("To", accessor="receiver__code")
    quantity_mw = Number("Quantity (MW)")
    state = State()
    notified_at = When()


class TradeTable(Table):
    reference = Name("Trade", order_by="pk")
    obligation = Text(accessor="obligation__reference", order_by="obligation_id")
    seller = Text("From", accessor="obligation__cmu__code")
    buyer = Text("To", accessor="buyer__code")
    quantity_mw = Number("Quantity (MW)")
    first_day = When()
    last_day = When()
    state = State()


class SaleTable(Table):
    reference = Name("Sale", order_by="pk")
    seller = Text()
    buyer = Text()
    with_contracts = YesNo("With contracts")
    state = State()
    proposed_at = When()


class CommitmentEntryTable(Table):
    reference = Name("Entry", order_by="pk")
    cmu = Text("CMU", accessor="cmu__code")
    mechanism = Text()
    obligation = Text("Obligation", accessor="obligation__reference", order_by="obligation_id")
    cause = Text()
    change_mw = Number("Change (MW)")
    is_new = YesNo("New")
    first_day = When()
    last_day = When()
    area = Text("Area")
    zone = Text("From")


class MovementTable(Table):
    reference = Name("Movement", order_by="pk")
    entry_capacity = Text("Border")
    cause = Text()
    source_name = Text("From", orderable=False)
    target_name = Text("To", orderable=False)
    quantity_mw = Number("Quantity (MW)")
    first_day = When()
    last_day = When()


class MessageTable(Table):
    body = Name()
    about = Text()
    author = Text("From")
    sent_at = When()


class ContestTable(Table):
    about = Name()
    provider = Text()
    respondent = Text("Against")
    state = State()
    lodged_at = When()


class StressEventTable(Table):
    mechanism = Name()
    starts_at = When(zone="mechanism")
    ends_at = When(zone="mechanism")
    state = State()
