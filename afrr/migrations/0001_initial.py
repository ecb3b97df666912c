import datetime
from decimal import Decimal

import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import afrr.models.fields
import core.models.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Announcement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("go_live", "Use of market-based allocation"),
                            ("consultation", "Consultation"),
                            ("gate_time", "Gate closure time"),
                            ("gate", "One day's gate"),
                            ("algorithm", "Algorithm"),
                            ("default_limit", "Default limit"),
                        ],
                        max_length=20,
                    ),
                ),
                ("title", models.CharField(max_length=300)),
                ("text", models.TextField()),
                ("published_at", models.DateTimeField()),
                ("first_day", models.DateField(null=True)),
            ],
            options={
                "ordering": ("-published_at", "-pk"),
            },
        ),
        migrations.CreateModel(
            name="Consultation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(max_length=200)),
                ("first_day", models.DateField(verbose_name="began on")),
                ("last_day", models.DateField(verbose_name="ended on")),
                (
                    "outcome",
                    models.TextField(
                        help_text="What was asked, and what stakeholders said. It is published."
                    ),
                ),
            ],
            options={
                "ordering": ("-last_day",),
            },
        ),
        migrations.CreateModel(
            name="ReserveBorder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first trading day")),
                (
                    "income_percent",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("50"),
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="first zone's part of congestion income (%)",
                    ),
                ),
            ],
            options={
                "ordering": ("start__code", "end__code"),
            },
        ),
        migrations.CreateModel(
            name="YearlyReport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first trading day")),
                ("last_day", models.DateField(verbose_name="last trading day")),
                (
                    "proposals",
                    models.TextField(
                        blank=True,
                        help_text="To improve the forecast, or for other limits or mark-ups, if any are needed.",
                    ),
                ),
                ("sections", models.JSONField()),
                ("drawn_up_at", models.DateTimeField(verbose_name="drawn up")),
                ("sent_at", models.DateTimeField(blank=True, null=True, verbose_name="sent")),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Curtailment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_mtu", models.PositiveSmallIntegerField(verbose_name="first MTU")),
                ("last_mtu", models.PositiveSmallIntegerField(verbose_name="last MTU")),
                (
                    "curtailed_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3,
                        help_text="Of the whole border, in each of these MTUs.",
                        max_digits=10,
                        verbose_name="capacity lost",
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("force_majeure", "Force majeure"),
                            ("emergency", "An emergency situation"),
                        ],
                        max_length=15,
                    ),
                ),
                ("reason", models.TextField()),
                (
                    "shares",
                    models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder),
                ),
                ("recorded_at", models.DateTimeField(verbose_name="recorded")),
                ("is_withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                (
                    "tso",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                        verbose_name="requested by",
                    ),
                ),
                (
                    "border",
                    models.ForeignKey(
                        help_text="In the direction in which energy would flow.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="afrr.reserveborder",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="FirmnessCost",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "amount",
                    core.models.fields.EuroField(
                        decimal_places=2,
                        max_digits=15,
                        validators=[django.core.validators.MinValueValidator(Decimal("0.01"))],
                        verbose_name="cost",
                    ),
                ),
                (
                    "description",
                    models.TextField(
                        help_text="Such as the reserve that you bought to replace what was lost."
                    ),
                ),
                (
                    "own_percent",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("0"),
                        help_text="0, unless a regional methodology for redispatching or countertrading shares this cost.",
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="part that you bear (%)",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("agreed", "Agreed"),
                            ("declined", "Declined"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                (
                    "curtailment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="costs",
                        to="afrr.curtailment",
                    ),
                ),
                (
                    "tso",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                        verbose_name="claimed by",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="PriceFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                ("stored_at", models.DateTimeField(verbose_name="stored")),
                ("zones", models.TextField()),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("count", models.PositiveIntegerField(verbose_name="prices")),
                ("notes", models.JSONField(default=list)),
                (
                    "tso",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                        verbose_name="TSO",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="ReserveMarket",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("is_the_one", models.BooleanField(default=True, editable=False)),
                ("name", models.CharField(default="Nordic aFRR capacity market", max_length=100)),
                (
                    "eic",
                    models.CharField(
                        help_text="It is the sender of the market's messages.",
                        max_length=16,
                        validators=[afrr.models.fields.validate_eic],
                        verbose_name="operator's EIC",
                    ),
                ),
                (
                    "area_eic",
                    models.CharField(
                        default="10Y1001A1001A91G",
                        max_length=16,
                        validators=[afrr.models.fields.validate_eic],
                        verbose_name="market area's EIC",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        help_text="The TSO that runs the market for all.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                    ),
                ),
            ],
            options={
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="ReserveTerms",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(unique=True, verbose_name="first trading day")),
                (
                    "mtu_minutes",
                    models.PositiveSmallIntegerField(
                        default=60,
                        help_text="60 or 15, as in the day-ahead market.",
                        verbose_name="market time unit (minutes)",
                    ),
                ),
                (
                    "opens_days_before",
                    models.PositiveSmallIntegerField(
                        default=7,
                        validators=[
                            django.core.validators.MinValueValidator(2),
                            django.core.validators.MaxValueValidator(14),
                        ],
                        verbose_name="days for which the gate opens ahead",
                    ),
                ),
                (
                    "gate_time",
                    models.TimeField(
                        default=datetime.time(7, 30),
                        help_text="On the day before, in CET or CEST.",
                        verbose_name="gate closure time",
                    ),
                ),
                (
                    "day_ahead_gate_time",
                    models.TimeField(
                        default=datetime.time(12, 0),
                        help_text="In CET or CEST.",
                        verbose_name="day-ahead gate closure time",
                    ),
                ),
                (
                    "max_quantity_mw",
                    models.PositiveIntegerField(
                        default=999,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(10000),
                        ],
                        verbose_name="largest bid (MW)",
                    ),
                ),
                (
                    "max_price",
                    core.models.fields.EuroField(
                        decimal_places=2,
                        default=Decimal("9999"),
                        max_digits=15,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100000),
                        ],
                        verbose_name="highest price per MW per hour",
                    ),
                ),
                (
                    "indivisible_below_mw",
                    models.PositiveSmallIntegerField(
                        default=50, verbose_name="indivisible bids are under (MW)"
                    ),
                ),
                (
                    "joint_allowed",
                    models.BooleanField(
                        default=True, verbose_name="the regulators allow joint pairs"
                    ),
                ),
                (
                    "markup_rules",
                    models.CharField(
                        choices=[
                            ("2023", "2023: from 5, with no bounds"),
                            ("2020", "2020: from 1, between 1 and 5"),
                        ],
                        default="2023",
                        max_length=4,
                        verbose_name="rules for the mark-up",
                    ),
                ),
                (
                    "markup_start",
                    models.DateField(
                        blank=True,
                        help_text="If empty, mark-ups carry on. A new market, or other rules, start on the first trading day.",
                        verbose_name="day of the mark-up's starting value",
                    ),
                ),
                (
                    "notes",
                    models.TextField(
                        blank=True,
                        help_text="Published with its description. Say what is new.",
                        verbose_name="notes on the algorithm",
                    ),
                ),
                ("rule_version", models.CharField(max_length=10)),
                ("published_at", models.DateTimeField(verbose_name="published")),
                (
                    "gate_announced_at",
                    models.DateTimeField(verbose_name="gate closure time announced"),
                ),
                (
                    "algorithm_published_at",
                    models.DateTimeField(verbose_name="algorithm published"),
                ),
                (
                    "consultation",
                    models.OneToOneField(
                        blank=True,
                        help_text="Needed to change the gate closure time.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="afrr.consultation",
                    ),
                ),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="terms",
                        to="afrr.reservemarket",
                    ),
                ),
            ],
            options={
                "ordering": ("-first_day",),
            },
        ),
        migrations.CreateModel(
            name="ReserveZone",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(editable=False, max_length=20, unique=True)),
                (
                    "eic",
                    models.CharField(
                        max_length=16,
                        unique=True,
                        validators=[afrr.models.fields.validate_eic],
                        verbose_name="EIC",
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first trading day")),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="zones",
                        to="afrr.reservemarket",
                    ),
                ),
                (
                    "tso",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reserve_zones",
                        to="core.organisation",
                        verbose_name="TSO",
                    ),
                ),
                (
                    "zone",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.zone",
                    ),
                ),
            ],
            options={
                "ordering": ("code",),
            },
        ),
        migrations.AddField(
            model_name="reserveborder",
            name="end",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="afrr.reservezone",
                verbose_name="to",
            ),
        ),
        migrations.AddField(
            model_name="reserveborder",
            name="start",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="afrr.reservezone",
                verbose_name="from",
            ),
        ),
        migrations.CreateModel(
            name="PriceDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("minutes", models.PositiveSmallIntegerField()),
                ("prices", models.JSONField()),
                ("is_complete", models.BooleanField()),
                (
                    "zone",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="afrr.reservezone",
                    ),
                ),
            ],
            options={
                "ordering": ("-day", "zone__code"),
            },
        ),
        migrations.CreateModel(
            name="Prequalification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "party_code",
                    models.CharField(
                        help_text="The provider's EIC or GS1 number, as its messages give it.",
                        max_length=16,
                        validators=[afrr.models.fields.validate_party_code],
                    ),
                ),
                (
                    "up_mw",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MaxValueValidator(100000)],
                        verbose_name="upward (MW)",
                    ),
                ),
                (
                    "down_mw",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MaxValueValidator(100000)],
                        verbose_name="downward (MW)",
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first trading day")),
                (
                    "last_day",
                    models.DateField(blank=True, null=True, verbose_name="last trading day"),
                ),
                (
                    "provider",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="prequalifications",
                        to="core.organisation",
                    ),
                ),
                (
                    "zone",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="afrr.reservezone",
                    ),
                ),
            ],
            options={
                "ordering": ("provider__name", "zone__code", "-first_day"),
            },
        ),
        migrations.CreateModel(
            name="TradingDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(unique=True, verbose_name="trading day")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("closed", "Gate closed"),
                            ("stopped", "Stopped"),
                            ("cleared", "Cleared"),
                            ("lapsed", "Not cleared"),
                        ],
                        db_index=True,
                        default="open",
                        max_length=10,
                    ),
                ),
                ("opened_at", models.DateTimeField(verbose_name="gate opened")),
                ("gate_closes_at", models.DateTimeField(verbose_name="gate closure")),
                ("closed_at", models.DateTimeField(blank=True, null=True)),
                ("cleared_at", models.DateTimeField(blank=True, null=True)),
                ("benefit_at", models.DateTimeField(blank=True, null=True)),
                ("seed", models.CharField(max_length=32)),
                ("alerted", models.JSONField(blank=True, default=list)),
                (
                    "job",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="core.job",
                    ),
                ),
                (
                    "market",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="days",
                        to="afrr.reservemarket",
                    ),
                ),
                (
                    "terms",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="days",
                        to="afrr.reserveterms",
                    ),
                ),
            ],
            options={
                "ordering": ("-day",),
            },
        ),
        migrations.CreateModel(
            name="Submission",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("form", "Form or JSON"),
                            ("sheet", "Spreadsheet"),
                            ("document", "CIM document"),
                        ],
                        max_length=10,
                    ),
                ),
                ("replaces", models.BooleanField(verbose_name="replaces the zones' bids")),
                (
                    "state",
                    models.CharField(
                        choices=[("accepted", "Accepted"), ("rejected", "Rejected")], max_length=10
                    ),
                ),
                ("received_at", models.DateTimeField(verbose_name="received")),
                ("receipt", models.UUIDField(unique=True)),
                ("document", models.CharField(blank=True, max_length=60)),
                ("revision", models.PositiveSmallIntegerField(null=True)),
                (
                    "digest",
                    models.CharField(blank=True, max_length=64, verbose_name="SHA-256 of the file"),
                ),
                ("summary", models.TextField()),
                ("objections", models.JSONField(default=list)),
                ("acknowledgement", models.TextField()),
                (
                    "provider",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                    ),
                ),
                ("zones", models.ManyToManyField(related_name="+", to="afrr.reservezone")),
                (
                    "day",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to="afrr.tradingday",
                    ),
                ),
            ],
            options={
                "ordering": ("-received_at", "-pk"),
            },
        ),
        migrations.CreateModel(
            name="ReserveStatement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "role",
                    models.CharField(choices=[("bsp", "Provider"), ("tso", "TSO")], max_length=3),
                ),
                ("revision", models.PositiveSmallIntegerField()),
                ("is_current", models.BooleanField(default=True, verbose_name="current")),
                ("issued_at", models.DateTimeField(verbose_name="issued")),
                ("lines", models.JSONField()),
                ("total", core.models.fields.SignedEuroField(decimal_places=2, max_digits=15)),
                (
                    "party",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                    ),
                ),
                (
                    "day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statements",
                        to="afrr.tradingday",
                    ),
                ),
            ],
            options={
                "ordering": ("-day_id", "party__name", "-revision"),
            },
        ),
        migrations.CreateModel(
            name="ObligationTransfer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_mtu", models.PositiveSmallIntegerField(verbose_name="first MTU")),
                ("last_mtu", models.PositiveSmallIntegerField(verbose_name="last MTU")),
                (
                    "direction",
                    models.CharField(choices=[("up", "Up"), ("down", "Down")], max_length=4),
                ),
                (
                    "quantity_mw",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="quantity (MW)",
                    ),
                ),
                ("payment", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                ("answer_by", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("accepted", "Accepted"),
                            ("declined", "Declined"),
                            ("withdrawn", "Withdrawn"),
                            ("lapsed", "Lapsed"),
                        ],
                        db_index=True,
                        default="pending",
                        max_length=10,
                    ),
                ),
                (
                    "giver",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                    ),
                ),
                (
                    "receiver",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                    ),
                ),
                (
                    "zone",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="afrr.reservezone",
                    ),
                ),
                (
                    "day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="transfers",
                        to="afrr.tradingday",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="LimitRise",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("default_percent", models.DecimalField(decimal_places=2, max_digits=5)),
                ("highest_percent", models.DecimalField(decimal_places=2, max_digits=5)),
                ("highest_mw", models.PositiveIntegerField()),
                ("by_mtu", models.JSONField()),
                ("explanation", models.TextField(blank=True, verbose_name="why bids were short")),
                (
                    "border",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rises",
                        to="afrr.reserveborder",
                    ),
                ),
                (
                    "day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rises",
                        to="afrr.tradingday",
                    ),
                ),
            ],
            options={
                "ordering": ("-day_id", "pk"),
            },
        ),
        migrations.CreateModel(
            name="DayResult",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("objective", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                ("gap", models.FloatField()),
                ("unmet_mw", models.PositiveIntegerField()),
                ("above_default_mw", models.PositiveIntegerField()),
                ("to_providers", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                (
                    "congestion_income",
                    core.models.fields.SignedEuroField(decimal_places=2, max_digits=15),
                ),
                ("rule_version", models.CharField(max_length=10)),
                (
                    "exchange_lines",
                    models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder),
                ),
                ("tsos", models.JSONField()),
                ("folder", models.CharField(max_length=200)),
                (
                    "day",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="result",
                        to="afrr.tradingday",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="DayInput",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("demand", "Demand"),
                            ("capacity", "Capacity"),
                            ("minimum", "Minimum"),
                            ("maximum", "Maximum"),
                            ("use", "Use"),
                        ],
                        max_length=10,
                    ),
                ),
                ("place", models.CharField(max_length=500)),
                (
                    "direction",
                    models.CharField(
                        blank=True, choices=[("up", "Up"), ("down", "Down")], max_length=4
                    ),
                ),
                ("values", models.JSONField()),
                ("entered_at", models.DateTimeField()),
                (
                    "day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="inputs",
                        to="afrr.tradingday",
                    ),
                ),
            ],
            options={
                "ordering": ("kind", "place", "-direction"),
            },
        ),
        migrations.AddField(
            model_name="curtailment",
            name="day",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="curtailments",
                to="afrr.tradingday",
            ),
        ),
        migrations.CreateModel(
            name="Allocation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("mtu", models.PositiveSmallIntegerField()),
                ("start", models.DateTimeField()),
                ("capacity_mw", core.models.fields.MegawattField(decimal_places=3, max_digits=10)),
                ("default_percent", models.DecimalField(decimal_places=2, max_digits=5)),
                ("percent_applied", models.DecimalField(decimal_places=2, max_digits=5)),
                ("above_default_mw", models.PositiveIntegerField()),
                ("up_mw", models.PositiveIntegerField()),
                ("down_mw", models.PositiveIntegerField()),
                (
                    "up_price",
                    core.models.fields.SignedEuroField(decimal_places=2, max_digits=15, null=True),
                ),
                (
                    "down_price",
                    core.models.fields.SignedEuroField(decimal_places=2, max_digits=15, null=True),
                ),
                ("up_reason", models.CharField(max_length=300)),
                ("down_reason", models.CharField(max_length=300)),
                ("reference_day", models.DateField()),
                ("markup", models.SmallIntegerField()),
                ("energy_value", models.DecimalField(decimal_places=4, max_digits=12)),
                (
                    "border",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="afrr.reserveborder",
                    ),
                ),
                (
                    "day",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="allocations",
                        to="afrr.tradingday",
                    ),
                ),
            ],
            options={
                "ordering": ("day_id", "pk"),
            },
        ),
        migrations.CreateModel(
            name="Withholding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first trading day")),
                ("last_day", models.DateField(verbose_name="last trading day")),
                (
                    "grounds",
                    models.TextField(
                        help_text="The concern about market abuse, and why the market will not suffer."
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("approved", "Approved"),
                            ("declined", "Declined"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                (
                    "tso",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                        verbose_name="TSO",
                    ),
                ),
                (
                    "zone",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="afrr.reservezone",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="ReserveBid",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=70, verbose_name="bid")),
                ("series", models.CharField(max_length=60)),
                (
                    "direction",
                    models.CharField(choices=[("up", "Up"), ("down", "Down")], max_length=4),
                ),
                ("first_mtu", models.PositiveSmallIntegerField()),
                ("last_mtu", models.PositiveSmallIntegerField()),
                ("quantity_mw", models.PositiveIntegerField()),
                ("min_quantity_mw", models.PositiveIntegerField()),
                ("price", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                ("joint", models.CharField(blank=True, max_length=70)),
                ("exclusive", models.CharField(blank=True, max_length=70)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("current", "Current"),
                            ("replaced", "Replaced or withdrawn"),
                            ("accepted", "Accepted"),
                            ("partly", "Accepted in part"),
                            ("not_accepted", "Not accepted"),
                        ],
                        default="current",
                        max_length=12,
                    ),
                ),
                ("accepted_mw", models.PositiveIntegerField(null=True)),
                (
                    "payment",
                    core.models.fields.EuroField(decimal_places=2, max_digits=15, null=True),
                ),
                ("cause", models.CharField(blank=True, max_length=20)),
                ("reason", models.TextField(blank=True)),
                (
                    "provider",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                    ),
                ),
                (
                    "zone",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="afrr.reservezone",
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bids",
                        to="afrr.submission",
                    ),
                ),
                (
                    "day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bids",
                        to="afrr.tradingday",
                    ),
                ),
                (
                    "withholding",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bids",
                        to="afrr.withholding",
                    ),
                ),
            ],
            options={
                "ordering": ("-day_id", "pk"),
            },
        ),
        migrations.CreateModel(
            name="ZoneBenefit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("mtu", models.PositiveSmallIntegerField()),
                ("start", models.DateTimeField()),
                (
                    "direction",
                    models.CharField(choices=[("up", "Up"), ("down", "Down")], max_length=4),
                ),
                (
                    "procurement_saving",
                    core.models.fields.SignedEuroField(decimal_places=2, max_digits=15),
                ),
                (
                    "providers_gain",
                    core.models.fields.SignedEuroField(decimal_places=2, max_digits=15),
                ),
                (
                    "congestion_income",
                    core.models.fields.SignedEuroField(decimal_places=2, max_digits=15),
                ),
                (
                    "surplus_gain",
                    core.models.fields.SignedEuroField(decimal_places=2, max_digits=15),
                ),
                (
                    "market_value",
                    core.models.fields.SignedEuroField(decimal_places=2, max_digits=15, null=True),
                ),
                (
                    "day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="benefits",
                        to="afrr.tradingday",
                    ),
                ),
                (
                    "zone",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="afrr.reservezone",
                    ),
                ),
            ],
            options={
                "ordering": ("day_id", "pk"),
            },
        ),
        migrations.CreateModel(
            name="ZonePrice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("mtu", models.PositiveSmallIntegerField()),
                ("start", models.DateTimeField()),
                (
                    "direction",
                    models.CharField(choices=[("up", "Up"), ("down", "Down")], max_length=4),
                ),
                ("demand_mw", models.PositiveIntegerField()),
                ("cut_mw", models.PositiveIntegerField()),
                ("procured_mw", models.PositiveIntegerField()),
                ("price", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                (
                    "day",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="prices",
                        to="afrr.tradingday",
                    ),
                ),
                (
                    "zone",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="afrr.reservezone",
                    ),
                ),
            ],
            options={
                "ordering": ("day_id", "pk"),
            },
        ),
        migrations.CreateModel(
            name="DefaultLimit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField(verbose_name="first trading day")),
                ("percent", models.DecimalField(decimal_places=2, max_digits=5)),
                ("announced_at", models.DateTimeField()),
                ("reason", models.TextField()),
                (
                    "border",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="defaults",
                        to="afrr.reserveborder",
                    ),
                ),
            ],
            options={
                "ordering": ("first_day",),
                "constraints": [
                    models.UniqueConstraint(fields=("border", "percent"), name="one_default_limit")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="reservemarket",
            constraint=models.CheckConstraint(
                condition=models.Q(("is_the_one", True)),
                name="market_is_the_one",
                violation_error_message="An installation has one market.",
            ),
        ),
        migrations.AddConstraint(
            model_name="reservemarket",
            constraint=models.UniqueConstraint(
                models.F("is_the_one"),
                name="one_reserve_market",
                violation_error_message="There is a market already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="reserveterms",
            constraint=models.CheckConstraint(
                condition=models.Q(("mtu_minutes__in", [15, 60])),
                name="mtu_is_60_or_15",
                violation_error_message="An MTU is 60 or 15 minutes.",
            ),
        ),
        migrations.AddConstraint(
            model_name="reserveborder",
            constraint=models.CheckConstraint(
                condition=models.Q(("start", models.F("end")), _negated=True),
                name="reserve_border_has_two_zones",
                violation_error_message="A border joins two different zones.",
            ),
        ),
        migrations.AddConstraint(
            model_name="reserveborder",
            constraint=models.UniqueConstraint(
                models.F("start"),
                models.F("end"),
                name="one_reserve_border",
                violation_error_message="The market has this border already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="priceday",
            constraint=models.UniqueConstraint(fields=("day", "zone"), name="one_price_day"),
        ),
        migrations.AddConstraint(
            model_name="prequalification",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("last_day__gte", models.F("first_day")), ("last_day", None), _connector="OR"
                ),
                name="prequalified_in_order",
                violation_error_message="The last day must not come before the first.",
            ),
        ),
        migrations.AddIndex(
            model_name="submission",
            index=models.Index(
                fields=["provider", "document"], name="afrr_submis_provide_234c3c_idx"
            ),
        ),
        migrations.AddConstraint(
            model_name="reservestatement",
            constraint=models.UniqueConstraint(
                fields=("day", "party", "role", "revision"), name="one_reserve_statement"
            ),
        ),
        migrations.AddConstraint(
            model_name="reservestatement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_current", True)),
                fields=("day", "party", "role"),
                name="one_current_reserve_statement",
            ),
        ),
        migrations.AddConstraint(
            model_name="obligationtransfer",
            constraint=models.CheckConstraint(
                condition=models.Q(("giver", models.F("receiver")), _negated=True),
                name="transfer_to_another",
                violation_error_message="Name another provider than yourself.",
            ),
        ),
        migrations.AddConstraint(
            model_name="limitrise",
            constraint=models.UniqueConstraint(fields=("day", "border"), name="one_rise_a_day"),
        ),
        migrations.AddConstraint(
            model_name="dayinput",
            constraint=models.UniqueConstraint(
                fields=("day", "kind", "place", "direction"), name="one_day_input"
            ),
        ),
        migrations.AddConstraint(
            model_name="allocation",
            constraint=models.UniqueConstraint(
                fields=("day", "border", "mtu"), name="one_allocation"
            ),
        ),
        migrations.AddConstraint(
            model_name="withholding",
            constraint=models.CheckConstraint(
                condition=models.Q(("last_day__gte", models.F("first_day"))),
                name="withheld_in_order",
                violation_error_message="The last day must not come before the first.",
            ),
        ),
        migrations.AddIndex(
            model_name="reservebid",
            index=models.Index(
                fields=["day", "provider", "state"], name="afrr_reserv_day_id_c2acf1_idx"
            ),
        ),
        migrations.AddConstraint(
            model_name="reservebid",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "replaced"), _negated=True),
                fields=("day", "provider", "zone", "name"),
                name="one_bid_of_a_name",
            ),
        ),
        migrations.AddConstraint(
            model_name="reservebid",
            constraint=models.CheckConstraint(
                condition=models.Q(("accepted_mw__lte", models.F("quantity_mw"))),
                name="accepted_within_bid",
                violation_error_message="At most the bid is accepted.",
            ),
        ),
        migrations.AddConstraint(
            model_name="zoneprice",
            constraint=models.UniqueConstraint(
                fields=("day", "zone", "direction", "mtu"), name="one_zone_price"
            ),
        ),
    ]
