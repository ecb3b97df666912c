"""What TSOs give for a day, and what the operator can do with its gate."""

from django import forms

from afrr.forms.fields import direction, mtu, whole_mw
from afrr.models import ReserveZone, TradingDay
from afrr.queries import market
from core.actor import Actor
from core.web.fields import CodeField, DayField, MomentField, WholeField, euros, megawatts
from core.web.forms import ActionForm, chosen, date_order, decimal_mark, one_of, reason
from core.web.rows import RowsField

_MTUS = "Leave both MTUs empty for the whole day, and the last for a single MTU."


def _rows(label: str, columns: dict[str, forms.Field], help_text: str = "") -> RowsField:
    when = {
        "first_mtu": mtu("First MTU", required=False),
        "last_mtu": mtu("Last MTU", required=False),
    }
    return RowsField(
        columns | when, count=12, noun="Row", label=label, help_text=f"{_MTUS} {help_text}".strip()
    )


def _border() -> dict[str, forms.Field]:
    return {"from": CodeField(label="From"), "to": CodeField(label="To")}


class FiguresForm(ActionForm):
    preface = "afrr/mtus.html"
    is_wide = True

    def prepare(self, actor: Actor) -> None:
        day = self.target.day
        rows, zones = self.fields["rows"], market.zones_on(day)
        assert isinstance(rows, RowsField)
        for name, column in rows.columns.items():
            if isinstance(column, CodeField):
                column.offer(market.zones_given_by(actor, day) if name == "zone" else zones)


class DemandForm(FiguresForm):
    rows = _rows(
        "Demand",
        {
            "zone": CodeField(label="Zone"),
            "direction": direction(),
            "demand_mw": whole_mw("Demand"),
        },
        "Give 0 where there is none.",
    )


class CapacitiesForm(FiguresForm):
    rows = _rows(
        "Day-ahead capacities",
        {**_border(), "capacity_mw": megawatts(label="Capacity")},
        "Each direction has its own row.",
    )


class LimitsForm(FiguresForm):
    rows = _rows(
        "Limits on what zones procure",
        {
            "zones": forms.CharField(label="Zones", max_length=400),
            "direction": direction(),
            "min_mw": whole_mw("Minimum", required=False),
            "max_mw": whole_mw("Maximum", required=False),
        },
        "Join zones as in NO1+NO2. An empty minimum or maximum lifts the one that was there.",
    )


class UseForm(FiguresForm):
    rows = _rows("Capacity that activation used", {**_border(), "used_mw": megawatts(label="Used")})


class FiguresFileForm(ActionForm):
    table = one_of(
        {
            "demand": "Demand: mtu, zone, direction, demand_mw",
            "capacities": "Capacities: mtu, from, to, capacity_mw",
            "limits": "Limits: mtu, zones, direction, min_mw, max_mw",
            "use": "Use, after delivery: mtu, from, to, used_mw",
        },
        label="What the file holds",
    )
    file = forms.FileField(
        help_text="CSV, XLSX, XLS or ODS. With a column last_mtu, a row stands for several MTUs."
    )
    decimal_mark = decimal_mark()


class DomainForm(ActionForm):
    elements = forms.FileField(
        help_text=(
            "With mtu, element and margin_mw, and optionally default_percent. With a column"
            " last_mtu, a row stands for several MTUs."
        )
    )
    ptdfs = forms.FileField(
        label="PTDFs", help_text="With mtu, element, zone and ptdf, and optionally last_mtu."
    )
    decimal_mark = decimal_mark()


class CopyForm(ActionForm):
    source = chosen(TradingDay, label="Day to copy from")

    def prepare(self, actor: Actor) -> None:
        others = (
            TradingDay.objects.exclude(pk=self.target.pk).filter(inputs__isnull=False).distinct()
        )
        self.choose_from(
            "source", others.filter(pk__in=list(others.values_list("pk", flat=True)[:40]))
        )
        self.initial["source"] = others.filter(day__lt=self.target.day).first()


class GateForm(ActionForm):
    gate_closes_at = MomentField(label="New gate closure time")
    reason = reason("It is published, and sent to every provider.")

    def prepare(self, actor: Actor) -> None:
        self.times_in(TradingDay.timezone)


class PriceFileForm(ActionForm):
    file = forms.FileField(
        help_text=(
            "An export of Nord Pool, ENTSO-E, Energi Data Service, entsoe-py, SMARD or Ember, or a"
            " table with a time column and a column for each zone. Times with no offset are CET or"
            " CEST."
        )
    )
    decimal_mark = decimal_mark()
    dates = date_order()


class PricesForm(ActionForm):
    zone = chosen(ReserveZone)
    day = DayField(label="Delivery day")
    mtu_minutes = WholeField(label="Length of an MTU, in minutes", initial=60)
    rows = RowsField(
        {
            "first_mtu": mtu("First MTU"),
            "last_mtu": mtu("Last MTU", required=False),
            "price": euros(label="Price per MWh", min_value=None),
        },
        count=25,
        noun="Row",
        label="Prices",
        help_text="Leave the last MTU empty for a single MTU.",
    )

    def prepare(self, actor: Actor) -> None:
        self.choose_from("zone", market.zones_given_by(actor))
