from decimal import Decimal

import django.core.serializers.json
import django.db.models.deletion
from django.db import migrations, models

import core.models.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Auction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(help_text="Such as “2030/31 T-4 auction”.", max_length=150),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("open", "Open for offers"),
                            ("closed", "Gate closed"),
                            ("provisional", "Provisional result"),
                            ("approved", "Approved by the NRA"),
                            ("published", "Published"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="draft",
                        max_length=12,
                    ),
                ),
                ("gate_closes_at", models.DateTimeField(verbose_name="gate closure")),
                (
                    "demand_curve",
                    models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder),
                ),
                (
                    "price_cap",
                    core.models.fields.EuroField(
                        blank=True,
                        decimal_places=2,
                        help_text="Per MW per year, for every offer.",
                        max_digits=15,
                        null=True,
                    ),
                ),
                (
                    "existing_price_cap",
                    core.models.fields.EuroField(
                        blank=True,
                        decimal_places=2,
                        help_text="Per MW per year.",
                        max_digits=15,
                        null=True,
                        verbose_name="price cap for existing capacity",
                    ),
                ),
                (
                    "allocation",
                    models.CharField(
                        choices=[
                            ("implicit", "Implicit, within the auction"),
                            ("pre-auction", "By a pre-auction on each border"),
                            ("explicit", "Explicit, sold before the offers"),
                        ],
                        default="implicit",
                        max_length=12,
                        verbose_name="allocation of entry capacity",
                    ),
                ),
                (
                    "entry_gate_closes_at",
                    models.DateTimeField(
                        blank=True,
                        help_text="Only for an explicit allocation, and before the gate closure.",
                        null=True,
                        verbose_name="end of bidding for entry capacity",
                    ),
                ),
                (
                    "entry_sold_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="entry capacity sold"),
                ),
                (
                    "revenue_reference",
                    models.CharField(
                        choices=[
                            (
                                "dearest_cleared",
                                "The dearest offer cleared, as Art. 13(1)(a) words it",
                            ),
                            ("clearing_price", "The clearing price"),
                        ],
                        default="dearest_cleared",
                        help_text="Where areas buy dear capacity as offered, the article's formula exceeds what the operator saves on the border.",
                        max_length=20,
                        verbose_name="a full border's revenue is measured from",
                    ),
                ),
                ("notes", models.TextField(blank=True, verbose_name="notes for participants")),
                ("seed", models.CharField(blank=True, max_length=64)),
                ("opened_at", models.DateTimeField(blank=True, null=True, verbose_name="opened")),
                ("closed_at", models.DateTimeField(blank=True, null=True, verbose_name="closed")),
                (
                    "published_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="published"),
                ),
                (
                    "job",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.job",
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="auctions",
                        to="registry.deliveryperiod",
                        verbose_name="delivery period",
                    ),
                ),
            ],
            options={
                "ordering": ("-gate_closes_at",),
            },
        ),
        migrations.CreateModel(
            name="AuctionBorder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "offered_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, max_digits=10, verbose_name="entry capacity"
                    ),
                ),
                (
                    "sold_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, default=Decimal("0"), max_digits=10, verbose_name="sold"
                    ),
                ),
                (
                    "sale_price",
                    core.models.fields.EuroField(
                        blank=True, decimal_places=2, max_digits=15, null=True
                    ),
                ),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="borders",
                        to="auctions.auction",
                    ),
                ),
                (
                    "entry_capacity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="auction_borders",
                        to="registry.entrycapacity",
                    ),
                ),
            ],
            options={
                "ordering": ("entry_capacity__zone__code",),
            },
        ),
        migrations.CreateModel(
            name="Clearing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("is_current", models.BooleanField(default=True)),
                ("cleared_at", models.DateTimeField(verbose_name="cleared")),
                ("clearing_price", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                (
                    "cleared_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, max_digits=10, verbose_name="cleared"
                    ),
                ),
                ("net_social_welfare", models.DecimalField(decimal_places=2, max_digits=20)),
                ("violation_cost", models.DecimalField(decimal_places=2, max_digits=20)),
                ("areas", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("exclusions", models.JSONField(default=dict)),
                ("rule_version", models.CharField(max_length=10)),
                ("input_hash", models.CharField(max_length=64)),
                ("folder", models.BinaryField()),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="clearings",
                        to="auctions.auction",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="BorderOutcome",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "allocated_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, max_digits=10, verbose_name="allocated"
                    ),
                ),
                (
                    "cleared_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, max_digits=10, verbose_name="cleared"
                    ),
                ),
                ("full", models.BooleanField()),
                ("price", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                ("revenue", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                (
                    "border",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="outcomes",
                        to="auctions.auctionborder",
                    ),
                ),
                (
                    "clearing",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="borders",
                        to="auctions.clearing",
                    ),
                ),
            ],
            options={
                "ordering": ("border",),
            },
        ),
        migrations.CreateModel(
            name="Concession",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "exempt",
                    models.BooleanField(
                        default=False,
                        help_text="Its multi-year pairs above the clearing price may then clear, as type C.",
                        verbose_name="exempt under F.4.1.9",
                    ),
                ),
                (
                    "unit_price_cap",
                    core.models.fields.EuroField(
                        blank=True,
                        decimal_places=2,
                        help_text="Per MW per year. It takes the place of the cap for existing capacity.",
                        max_digits=15,
                        null=True,
                        verbose_name="unit-specific price cap",
                    ),
                ),
                ("reason", models.TextField()),
                (
                    "application",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.application",
                        verbose_name="CMU",
                    ),
                ),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="concessions",
                        to="auctions.auction",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="EntryBid",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("price", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                (
                    "quantity_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, max_digits=10, verbose_name="quantity"
                    ),
                ),
                ("receipt", models.CharField(max_length=24)),
                ("submitted_at", models.DateTimeField(verbose_name="submitted")),
                ("is_current", models.BooleanField(default=True, verbose_name="in force")),
                (
                    "accepted_mw",
                    core.models.fields.MegawattField(
                        blank=True,
                        decimal_places=3,
                        max_digits=10,
                        null=True,
                        verbose_name="accepted",
                    ),
                ),
                (
                    "application",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.application",
                    ),
                ),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entry_bids",
                        to="auctions.auction",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Offer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("current", "Current"),
                            ("superseded", "Superseded"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="current",
                        max_length=12,
                    ),
                ),
                ("submitted_at", models.DateTimeField(verbose_name="submitted")),
                ("receipt", models.CharField(max_length=24, unique=True)),
                (
                    "application",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offers",
                        to="registry.application",
                    ),
                ),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offers",
                        to="auctions.auction",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="OfferPair",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("price", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                (
                    "quantity_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, max_digits=10, verbose_name="quantity"
                    ),
                ),
                ("duration_years", models.PositiveSmallIntegerField()),
                ("flexible", models.BooleanField()),
                (
                    "offer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="pairs",
                        to="auctions.offer",
                    ),
                ),
            ],
            options={
                "ordering": ("price",),
            },
        ),
        migrations.CreateModel(
            name="PairOutcome",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[("A", "A"), ("B", "B"), ("C", "C"), ("D", "D")], max_length=1
                    ),
                ),
                (
                    "cleared_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, max_digits=10, verbose_name="cleared"
                    ),
                ),
                (
                    "paid_price",
                    core.models.fields.EuroField(decimal_places=2, max_digits=15, null=True),
                ),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("in_merit", "In merit"),
                            ("needed_for_area", "Needed for area"),
                            ("adds_welfare", "Adds welfare"),
                            ("out_of_merit", "Out of merit"),
                            ("demand_met", "Demand met"),
                            ("type_d", "Type D"),
                            ("one_year_primacy", "One year primacy"),
                            ("border_full", "Border full"),
                            ("area_maximum", "Area maximum"),
                            ("too_large", "Too large"),
                            ("lost_tie", "Lost tie"),
                            ("cheaper_pair_first", "Cheaper pair first"),
                            ("lost_pre_auction", "Lost pre auction"),
                        ],
                        max_length=20,
                    ),
                ),
                ("reason", models.TextField()),
                (
                    "clearing",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="pairs",
                        to="auctions.clearing",
                    ),
                ),
                (
                    "pair",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="outcomes",
                        to="auctions.offerpair",
                    ),
                ),
            ],
            options={
                "ordering": ("pair__price",),
            },
        ),
        migrations.CreateModel(
            name="Requirement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "required_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, max_digits=10, verbose_name="required"
                    ),
                ),
                (
                    "maximum_mw",
                    core.models.fields.MegawattField(
                        blank=True,
                        decimal_places=3,
                        max_digits=10,
                        null=True,
                        verbose_name="maximum",
                    ),
                ),
                ("violation_price", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.locationalarea",
                    ),
                ),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="requirements",
                        to="auctions.auction",
                    ),
                ),
            ],
            options={
                "ordering": ("area__name",),
            },
        ),
        migrations.CreateModel(
            name="WhatIf",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=150)),
                ("created_at", models.DateTimeField(verbose_name="computed")),
                ("assumptions", models.JSONField()),
                ("comparison", models.JSONField()),
                ("folder", models.BinaryField()),
                (
                    "clearing",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="what_ifs",
                        to="auctions.clearing",
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.AddConstraint(
            model_name="auction",
            constraint=models.UniqueConstraint(
                models.F("period"),
                models.F("name"),
                name="auction_name",
                violation_error_message="This period has an auction of this name already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="auctionborder",
            constraint=models.UniqueConstraint(
                fields=("auction", "entry_capacity"), name="one_auction_border"
            ),
        ),
        migrations.AddConstraint(
            model_name="clearing",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_current", True)),
                fields=("auction",),
                name="one_current_clearing",
            ),
        ),
        migrations.AddConstraint(
            model_name="borderoutcome",
            constraint=models.UniqueConstraint(
                fields=("clearing", "border"), name="one_border_outcome"
            ),
        ),
        migrations.AddConstraint(
            model_name="concession",
            constraint=models.UniqueConstraint(
                fields=("auction", "application"), name="one_concession"
            ),
        ),
        migrations.AddConstraint(
            model_name="entrybid",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_current", True)),
                fields=("auction", "application", "price"),
                name="distinct_bid_prices",
            ),
        ),
        migrations.AddConstraint(
            model_name="offer",
            constraint=models.UniqueConstraint(
                fields=("auction", "application", "revision"), name="offer_revision"
            ),
        ),
        migrations.AddConstraint(
            model_name="offer",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "current")),
                fields=("auction", "application"),
                name="one_current_offer",
            ),
        ),
        migrations.AddConstraint(
            model_name="offerpair",
            constraint=models.UniqueConstraint(fields=("offer", "price"), name="distinct_prices"),
        ),
        migrations.AddConstraint(
            model_name="offerpair",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("duration_years__gte", 1), ("price__gte", 0), ("quantity_mw__gt", 0)
                ),
                name="pair_is_sound",
                violation_error_message="A pair has a price, a quantity and a duration.",
            ),
        ),
        migrations.AddConstraint(
            model_name="pairoutcome",
            constraint=models.UniqueConstraint(fields=("clearing", "pair"), name="one_outcome"),
        ),
        migrations.AddConstraint(
            model_name="requirement",
            constraint=models.UniqueConstraint(
                models.F("auction"),
                models.F("area"),
                name="one_requirement",
                violation_error_message="An area is listed twice.",
            ),
        ),
    ]
