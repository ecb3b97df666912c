"""An auction and its parameters, which are fixed once it opens."""

from decimal import Decimal
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from auctions.rules.book import Allocation, RevenueReference
from auctions.rules.curve import DemandCurve
from auctions.rules.net import net_curve, net_mw
from auctions.rules.ranking import seed_commitment
from core.models import Job, Zone
from core.models.fields import EuroField, MegawattField, unique
from core.quantities import ZERO
from registry.models import Application, DeliveryPeriod, EntryCapacity, LocationalArea, Mechanism
from registry.rules.participation import Days


class Auction(models.Model):
    class State(models.TextChoices):
        DRAFT = "draft"
        OPEN = "open", "Open for offers"
        CLOSED = "closed", "Gate closed"
        PROVISIONAL = "provisional", "Provisional result"
        APPROVED = "approved", "Approved by the NRA"
        PUBLISHED = "published"
        CANCELLED = "cancelled"

    AFTER_THE_GATE = (State.CLOSED, State.PROVISIONAL, State.APPROVED)
    UNDER_WAY = (State.OPEN, *AFTER_THE_GATE)
    ENDED = (State.CANCELLED,)  # with no result

    class Quantities(models.TextChoices):
        NET = "net", "Net: what is still to be bought"
        GROSS = "gross", "Gross: what is contracted is deducted when the gate closes"

    name = models.CharField(max_length=150, help_text="Such as “2030/31 T-4 auction”.")
    period = models.ForeignKey(
        DeliveryPeriod, models.PROTECT, verbose_name="delivery period", related_name="auctions"
    )
    state = models.CharField(max_length=12, choices=State, default=State.DRAFT)
    gate_closes_at = models.DateTimeField("gate closure")
    first_day = models.DateField(
        "first day of its contracts",
        null=True,
        blank=True,
        help_text="Leave it empty for the first day of the delivery period.",
    )
    quantities = models.CharField(
        "the curve and the areas' MW are", max_length=5, choices=Quantities, default=Quantities.NET
    )
    # As it stood when the gate closed, or when the auction was last sent to be cleared again.
    contracted = models.JSONField(null=True, blank=True, editable=False)
    demand_curve = models.JSONField(encoder=DjangoJSONEncoder)  # [MW, price] points, as exact text
    price_cap = EuroField(null=True, blank=True, help_text="Per MW per year, for every offer.")
    existing_price_cap = EuroField(
        "price cap for existing capacity", null=True, blank=True, help_text="Per MW per year."
    )
    allocation = models.CharField(
        "allocation of entry capacity",
        max_length=12,
        default=Allocation.IMPLICIT.value,
        choices={
            Allocation.IMPLICIT.value: "Implicit, within the auction",
            Allocation.PRE_AUCTION.value: "By a pre-auction on each border",
            Allocation.EXPLICIT.value: "Explicit, sold before the offers",
        },
    )
    entry_gate_closes_at = models.DateTimeField(
        "end of bidding for entry capacity",
        null=True,
        blank=True,
        help_text="Only for an explicit allocation, and before the gate closure.",
    )
    entry_sold_at = models.DateTimeField("entry capacity sold", null=True, blank=True)
    revenue_reference = models.CharField(
        "a full border's revenue is measured from",
        max_length=20,
        default=RevenueReference.DEAREST_CLEARED.value,
        choices={
            RevenueReference.DEAREST_CLEARED.value: (
                "The dearest offer cleared, as Art. 13(1)(a) words it"
            ),
            RevenueReference.CLEARING_PRICE.value: "The clearing price",
        },
        help_text=(
            "Where areas buy dear capacity as offered, the article's formula exceeds what the"
            " operator saves on the border."
        ),
    )
    nearly_full_is_full = models.BooleanField(
        "A nearly full border counts as full",
        default=False,
        help_text=(
            "That is one which turns away an inflexible offer below the clearing price, for lack"
            " of room. By the letter of Art. 13(1)(a) it is not full, and has no revenue."
        ),
    )
    notes = models.TextField("notes for participants", blank=True)
    seed = models.CharField(max_length=64, blank=True)  # secret until the gate closes
    opened_at = models.DateTimeField("opened", null=True, blank=True)
    closed_at = models.DateTimeField("closed", null=True, blank=True)
    published_at = models.DateTimeField("published", null=True, blank=True)
    is_rehearsal = models.BooleanField(
        "This is a rehearsal",
        default=False,
        help_text=(
            "Providers offer and see a result, but it makes no obligation, takes no entry capacity"
            " and is in no report. It can be deleted."
        ),
    )
    is_unproven = models.BooleanField("its result is unproven", default=False, editable=False)
    job = models.ForeignKey(Job, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ("-gate_closes_at",)
        constraints = (
            unique(
                "auction_name",
                "period",
                "name",
                message="This period has an auction of this name already.",
            ),
        )

    def __str__(self) -> str:
        return self.title

    @property
    def title(self) -> str:
        return self.marked(self.name)

    def marked(self, title: str) -> str:
        """A title of something in this auction, as every page and e-mail shows it."""
        marks = ["rehearsal"] * self.is_rehearsal + ["unproven result"] * self.is_unproven
        return f"{title} ({', '.join(marks)})" if marks else title

    @property
    def mechanism(self) -> Mechanism:
        return self.period.mechanism

    @property
    def curve(self) -> DemandCurve:
        return DemandCurve(tuple((Decimal(mw), Decimal(price)) for mw, price in self.demand_curve))

    @property
    def days(self) -> Days:
        """Those of a one-year contract."""
        return Days(self.first_day or self.period.first_day, self.period.last_day)

    @property
    def is_gross(self) -> bool:
        return self.quantities == self.Quantities.GROSS

    @property
    def contracted_mw(self) -> Decimal | None:
        return Decimal(self.contracted["total_mw"]) if self.contracted else None

    def contracted_in_mw(self, area_id: int) -> Decimal | None:
        if not self.contracted:
            return None
        return Decimal(self.contracted["areas_mw"].get(str(area_id), 0))

    def deducted_mw(self, area_id: int | None = None) -> Decimal:
        """What makes a figure net: of one area, or of the curve."""
        mw = self.contracted_in_mw(area_id) if area_id else self.contracted_mw
        return mw if mw and self.is_gross else ZERO

    @property
    def net_curve(self) -> DemandCurve:
        return net_curve(self.curve, self.deducted_mw())

    @property
    def awaits_entry_sale(self) -> bool:
        return bool(self.entry_gate_closes_at) and not self.entry_sold_at

    def bought_mw(self) -> dict[int, Decimal]:
        """The entry capacity that each CMU bought in its sale, by the CMU's id."""
        found: dict[int, Decimal] = {}
        bids = self.entry_bids.filter(is_current=True, accepted_mw__gt=0)
        for cmu, mw in bids.values_list("application__cmu", "accepted_mw"):
            found[cmu] = found.get(cmu, ZERO) + (mw or ZERO)
        return found

    @property
    def seed_commitment(self) -> str:
        return seed_commitment(self.seed) if self.seed else ""

    @property
    def revealed_seed(self) -> str:
        return self.seed if self.closed_at else ""


class InAuction:
    """For a record that belongs to an auction. Its pages say if that is a rehearsal."""

    auction: Any

    @property
    def is_rehearsal(self) -> bool:
        return bool(self.auction.is_rehearsal)


class Requirement(models.Model):
    """A locational capacity constraint."""

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="requirements")
    area = models.ForeignKey(LocationalArea, models.PROTECT, related_name="+")
    required_mw = MegawattField("required")
    maximum_mw = MegawattField("maximum", null=True, blank=True)
    violation_price = EuroField()

    class Meta:
        ordering = ("area__name",)
        constraints = (
            unique("one_requirement", "auction", "area", message="An area is listed twice."),
        )

    def __str__(self) -> str:
        return str(self.area)

    @property
    def contracted_mw(self) -> Decimal | None:
        return self.auction.contracted_in_mw(self.area_id)

    @property
    def net_required_mw(self) -> Decimal:
        return net_mw(self.required_mw, self.auction.deducted_mw(self.area_id))

    @property
    def net_maximum_mw(self) -> Decimal | None:
        less_mw = self.auction.deducted_mw(self.area_id)
        return None if self.maximum_mw is None else net_mw(self.maximum_mw, less_mw)


class EntryLimit(models.Model):
    """The most that an auction offers on a border. It holds the rest back for a later one."""

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="entry_limits")
    zone = models.ForeignKey(Zone, models.PROTECT, verbose_name="from zone", related_name="+")
    quantity_mw = MegawattField("most to offer")

    class Meta:
        ordering = ("zone__code",)
        constraints = (
            unique("one_entry_limit", "auction", "zone", message="A border is listed twice."),
        )

    def __str__(self) -> str:
        return f"{self.zone} in {self.auction}"


class AuctionBorder(models.Model):
    """The entry capacity that an auction has on offer on one border."""

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="borders")
    entry_capacity = models.ForeignKey(
        EntryCapacity, models.PROTECT, related_name="auction_borders"
    )
    offered_mw = MegawattField("entry capacity")
    held_back_mw = MegawattField("held back", default=Decimal(0))
    from_held_back_mw = MegawattField("held back before it opened", default=Decimal(0))
    sold_mw = MegawattField("sold", default=Decimal(0))  # in an explicit allocation
    sale_price = EuroField(null=True, blank=True)

    class Meta:
        ordering = ("entry_capacity__zone__code",)
        constraints = (unique("one_auction_border", "auction", "entry_capacity"),)

    def __str__(self) -> str:
        return f"{self.zone_code} in {self.auction}"

    @property
    def zone_code(self) -> str:
        return self.entry_capacity.zone.code


class Concession(InAuction, models.Model):
    """What the NRA grants one CMU for one auction."""

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="concessions")
    application = models.ForeignKey(
        Application, models.PROTECT, verbose_name="CMU", related_name="+"
    )
    exempt = models.BooleanField(
        "exempt under F.4.1.9",
        default=False,
        help_text="Its multi-year pairs above the clearing price may then clear, as type C.",
    )
    unit_price_cap = EuroField(
        "unit-specific price cap",
        null=True,
        blank=True,
        help_text="Per MW per year. It takes the place of the cap for existing capacity.",
    )
    reason = models.TextField()

    class Meta:
        ordering = ("-pk",)
        constraints = (unique("one_concession", "auction", "application"),)

    def __str__(self) -> str:
        return f"{self.application.cmu} in {self.auction}"
