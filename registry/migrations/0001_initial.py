import datetime
from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import django.db.models.functions.text
from django.db import migrations, models

import core.models.fields
import registry.models.imports


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="DeliveryPeriod",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(help_text="Such as 2029/30.", max_length=40)),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                (
                    "applications_close",
                    models.DateField(
                        blank=True,
                        help_text="Leave it empty to take applications throughout.",
                        null=True,
                        verbose_name="last day to apply",
                    ),
                ),
                ("derating_factors", models.JSONField(blank=True, default=dict)),
            ],
            options={
                "ordering": ("mechanism__code", "-first_day"),
            },
        ),
        migrations.CreateModel(
            name="Cmu",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(blank=True, max_length=20, null=True, unique=True)),
                ("name", models.CharField(max_length=150)),
                (
                    "control_area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cmus",
                        to="core.controlarea",
                    ),
                ),
                (
                    "provider",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cmus",
                        to="core.organisation",
                    ),
                ),
            ],
            options={
                "verbose_name": "CMU",
                "ordering": ("code",),
            },
        ),
        migrations.CreateModel(
            name="EntryCapacity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "maximum_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, max_digits=10, verbose_name="maximum entry capacity"
                    ),
                ),
                (
                    "recommended_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, max_digits=10, verbose_name="recommended"
                    ),
                ),
                ("reason", models.TextField(blank=True, verbose_name="reason for the difference")),
                ("set_at", models.DateTimeField(verbose_name="set")),
                (
                    "allocated_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3,
                        default=Decimal("0"),
                        max_digits=10,
                        verbose_name="allocated",
                    ),
                ),
                (
                    "reserved_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3,
                        default=Decimal("0"),
                        max_digits=10,
                        verbose_name="on offer in an auction",
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entry_capacities",
                        to="registry.deliveryperiod",
                        verbose_name="delivery period",
                    ),
                ),
                (
                    "zone",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.zone",
                        verbose_name="from zone",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "entry capacities",
                "ordering": ("-period__first_day", "zone__code"),
            },
        ),
        migrations.CreateModel(
            name="Holding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "quantity_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, default=Decimal("0"), max_digits=10, verbose_name="held"
                    ),
                ),
                (
                    "cmu",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holdings",
                        to="registry.cmu",
                        verbose_name="CMU",
                    ),
                ),
                (
                    "entry_capacity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="holdings",
                        to="registry.entrycapacity",
                        verbose_name="border",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="LocationalArea",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=60)),
                (
                    "parent",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.locationalarea",
                        verbose_name="lies within",
                    ),
                ),
            ],
            options={
                "ordering": ("name",),
            },
        ),
        migrations.CreateModel(
            name="Application",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "new_capacity_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3,
                        default=Decimal("0"),
                        help_text="The part of the CMU that is newly built or refurbished. Only that part may offer for more than one year.",
                        max_digits=10,
                        verbose_name="new capacity",
                    ),
                ),
                ("note", models.TextField(blank=True, verbose_name="note to the operator")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("submitted", "Submitted"),
                            ("returned", "Returned for correction"),
                            ("provisionally_accepted", "Provisionally accepted"),
                            ("provisionally_rejected", "Provisionally rejected"),
                            ("accepted", "Accepted"),
                            ("rejected", "Rejected"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="submitted",
                        max_length=25,
                    ),
                ),
                ("submitted_at", models.DateTimeField(verbose_name="submitted")),
                ("submissions", models.PositiveSmallIntegerField(default=1)),
                ("open_to_review", models.BooleanField(default=False)),
                (
                    "intermediary_result",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("submitted", "Submitted"),
                            ("returned", "Returned for correction"),
                            ("provisionally_accepted", "Provisionally accepted"),
                            ("provisionally_rejected", "Provisionally rejected"),
                            ("accepted", "Accepted"),
                            ("rejected", "Rejected"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        max_length=25,
                    ),
                ),
                ("decided_at", models.DateTimeField(blank=True, null=True, verbose_name="decided")),
                (
                    "reason",
                    models.TextField(
                        blank=True, help_text="Needed unless you accept. The provider will see it."
                    ),
                ),
                (
                    "derating_factor",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        help_text="The part of the capacity that can be counted on in scarcity, such as 0.85. Leave it empty to use the period's factors.",
                        max_digits=5,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.0001")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                        verbose_name="de-rating factor",
                    ),
                ),
                (
                    "qualified_mw",
                    core.models.fields.MegawattField(
                        blank=True,
                        decimal_places=3,
                        max_digits=10,
                        null=True,
                        verbose_name="qualified de-rated capacity",
                    ),
                ),
                (
                    "existing_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3,
                        default=Decimal("0"),
                        max_digits=10,
                        verbose_name="of which existing",
                    ),
                ),
                (
                    "max_duration_years",
                    models.PositiveSmallIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="longest contract for its new capacity, in years",
                    ),
                ),
                (
                    "is_clean",
                    models.BooleanField(
                        default=False,
                        help_text="It wins ties against units that are not.",
                        verbose_name="clean unit",
                    ),
                ),
                (
                    "cmu",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="applications",
                        to="registry.cmu",
                        verbose_name="CMU",
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="applications",
                        to="registry.deliveryperiod",
                        verbose_name="delivery period",
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        blank=True,
                        help_text="The innermost area in which it stands. A foreign CMU is in none.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.locationalarea",
                        verbose_name="locational area",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Mechanism",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        help_text="A short name, used in files.",
                        max_length=20,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Za-z0-9][A-Za-z0-9_-]*\\Z",
                                "Use letters, digits, - and _ only.",
                            )
                        ],
                    ),
                ),
                ("name", models.CharField(max_length=150)),
                (
                    "open_to_foreign",
                    models.BooleanField(
                        default=True, verbose_name="open to direct foreign participation"
                    ),
                ),
                (
                    "minimum_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3,
                        default=Decimal("0"),
                        max_digits=10,
                        verbose_name="smallest CMU",
                    ),
                ),
                (
                    "allows_aggregates",
                    models.BooleanField(default=True, verbose_name="admits aggregated CMUs"),
                ),
                (
                    "largest_aggregated_mw",
                    core.models.fields.MegawattField(
                        blank=True,
                        decimal_places=3,
                        max_digits=10,
                        null=True,
                        verbose_name="largest unit in an aggregate",
                    ),
                ),
                (
                    "annual_co2_route",
                    models.BooleanField(
                        default=True,
                        help_text="A unit from before 4 July 2019 may exceed 550 g/kWh if it stays within 350 kg per kW a year.",
                        verbose_name="admits older units by their yearly CO2",
                    ),
                ),
                (
                    "co2_derogation_until",
                    models.DateField(
                        blank=True,
                        help_text="The last day of delivery on which older units are free of the CO2 limits.",
                        null=True,
                        validators=[
                            django.core.validators.MaxValueValidator(
                                datetime.date(2028, 12, 31),
                                "A derogation ends by 31 December 2028.",
                            )
                        ],
                        verbose_name="CO2 derogation until",
                    ),
                ),
                (
                    "reliability_standard_hours",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        help_text="The loss of load expectation that the country accepts, in hours a year.",
                        max_digits=6,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="reliability standard",
                    ),
                ),
                (
                    "direct_interconnectors",
                    models.ManyToManyField(
                        blank=True,
                        help_text="These get no entry capacity (Art. 5), and share no revenue (Art. 12(3)).",
                        related_name="+",
                        to="core.zone",
                        verbose_name="borders whose interconnector takes part itself",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="operated_mechanisms",
                        to="core.organisation",
                    ),
                ),
                (
                    "tso",
                    models.ForeignKey(
                        help_text="Sets the maximum entry capacity, and receives the host's share of its revenue.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="hosted_mechanisms",
                        to="core.organisation",
                        verbose_name="TSO",
                    ),
                ),
                (
                    "zone",
                    models.ForeignKey(
                        help_text="The zone whose supply it secures.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mechanisms",
                        to="core.zone",
                    ),
                ),
            ],
            options={
                "ordering": ("code",),
            },
        ),
        migrations.AddField(
            model_name="locationalarea",
            name="mechanism",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="areas",
                to="registry.mechanism",
            ),
        ),
        migrations.AddField(
            model_name="deliveryperiod",
            name="mechanism",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="periods",
                to="registry.mechanism",
            ),
        ),
        migrations.CreateModel(
            name="Obligation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "quantity_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, max_digits=10, verbose_name="quantity"
                    ),
                ),
                (
                    "price",
                    core.models.fields.EuroField(
                        decimal_places=2, max_digits=15, verbose_name="price per MW per year"
                    ),
                ),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("starts_at", models.DateTimeField(editable=False)),
                ("ends_at", models.DateTimeField(editable=False)),
                ("agreed_last_day", models.DateField(blank=True, editable=False, null=True)),
                ("agreed_ends_at", models.DateTimeField(blank=True, editable=False, null=True)),
                (
                    "market",
                    models.CharField(
                        choices=[("primary", "Primary"), ("secondary", "Secondary")],
                        default="primary",
                        max_length=10,
                    ),
                ),
                (
                    "origin",
                    models.CharField(
                        help_text="The auction or trade that it comes from.", max_length=200
                    ),
                ),
                (
                    "cmu",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="obligations",
                        to="registry.cmu",
                        verbose_name="CMU",
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="obligations",
                        to="registry.deliveryperiod",
                        verbose_name="delivery period",
                    ),
                ),
                (
                    "taken_from",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        help_text="In a secondary trade, the obligation whose holder is relieved of these MW on these days.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="passed_on",
                        to="registry.obligation",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="StressEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("starts_at", models.DateTimeField(verbose_name="starts")),
                ("ends_at", models.DateTimeField(verbose_name="ends")),
                ("note", models.TextField(blank=True)),
                ("announced_at", models.DateTimeField(verbose_name="announced")),
                (
                    "state",
                    models.CharField(
                        choices=[("announced", "Announced"), ("withdrawn", "Withdrawn")],
                        default="announced",
                        max_length=10,
                    ),
                ),
                (
                    "mechanism",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="stress_events",
                        to="registry.mechanism",
                    ),
                ),
            ],
            options={
                "ordering": ("-starts_at",),
            },
        ),
        migrations.CreateModel(
            name="Transfer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "quantity_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, max_digits=10, verbose_name="quantity"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("notified", "Notified"),
                            ("accepted", "Accepted"),
                            ("recorded", "Recorded"),
                            ("declined", "Declined"),
                            ("rejected", "Rejected"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="notified",
                        max_length=10,
                    ),
                ),
                ("notified_at", models.DateTimeField(verbose_name="notified")),
                ("reason", models.TextField(blank=True)),
                (
                    "holding",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="transfers",
                        to="registry.holding",
                    ),
                ),
                (
                    "receiver",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.cmu",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Contest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("about", models.CharField(max_length=400)),
                ("country", models.CharField(max_length=2)),
                (
                    "grounds",
                    models.TextField(
                        help_text="Which decision you contest, and why. The NRA and whoever decided will see it."
                    ),
                ),
                ("lodged_at", models.DateTimeField(verbose_name="lodged")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("upheld", "Upheld"),
                            ("dismissed", "Dismissed"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                ("ruling", models.TextField(blank=True)),
                ("awaits_remedy", models.BooleanField(default=False)),
                (
                    "application",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="registry.application",
                    ),
                ),
                (
                    "provider",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                    ),
                ),
                (
                    "respondent",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                    ),
                ),
                (
                    "obligation",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="registry.obligation",
                    ),
                ),
                (
                    "transfer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="registry.transfer",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Unit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=150)),
                (
                    "eic",
                    models.CharField(
                        blank=True,
                        help_text="The unit's Energy Identification Code, of 16 characters.",
                        max_length=16,
                        verbose_name="EIC",
                    ),
                ),
                (
                    "eic_issued_as_is",
                    models.BooleanField(
                        default=False,
                        help_text="That is rare. The TSO must then accept the code with a reason.",
                        verbose_name="This EIC was officially issued, though its check character is wrong",
                    ),
                ),
                (
                    "address",
                    models.CharField(blank=True, max_length=300, verbose_name="facility address"),
                ),
                (
                    "legal_name",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="company's legal name"
                    ),
                ),
                (
                    "company_number",
                    models.CharField(
                        blank=True, max_length=50, verbose_name="company's registration number"
                    ),
                ),
                (
                    "vat_number",
                    models.CharField(
                        blank=True,
                        help_text="With its country prefix. Optional.",
                        max_length=30,
                        verbose_name="VAT number",
                    ),
                ),
                (
                    "capacity_mw",
                    core.models.fields.MegawattField(
                        blank=True,
                        decimal_places=3,
                        max_digits=10,
                        null=True,
                        verbose_name="capacity",
                    ),
                ),
                (
                    "storage_mwh",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="For batteries and pumped hydro.",
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="storage capacity (MWh)",
                    ),
                ),
                (
                    "technology",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("ccgt", "Combined-cycle gas turbine"),
                            ("ocgt", "Open-cycle gas turbine"),
                            ("steam", "Steam turbine"),
                            ("engine", "Reciprocating engine"),
                            ("chp", "Combined heat and power"),
                            ("nuclear", "Nuclear"),
                            ("hydro", "Hydro"),
                            ("pumped_hydro", "Pumped hydro"),
                            ("battery", "Battery"),
                            ("wind", "Wind"),
                            ("solar", "Solar"),
                            ("demand_response", "Demand response"),
                            ("other", "Other"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "fuel",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("gas", "Natural gas"),
                            ("oil", "Oil"),
                            ("coal", "Hard coal"),
                            ("lignite", "Lignite"),
                            ("peat", "Peat"),
                            ("biomass", "Biomass"),
                            ("waste", "Waste"),
                            ("hydrogen", "Hydrogen"),
                            ("uranium", "Uranium"),
                            ("none", "No fuel"),
                            ("other", "Other"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "metering_points",
                    models.CharField(
                        blank=True,
                        help_text="Their identifiers, with commas between them.",
                        max_length=500,
                    ),
                ),
                (
                    "network_operator",
                    models.CharField(
                        blank=True,
                        help_text="The TSO or DSO whose network it is connected to.",
                        max_length=200,
                    ),
                ),
                (
                    "production_from",
                    models.DateField(
                        blank=True,
                        help_text="Actual or planned. It decides which CO2 limit applies.",
                        null=True,
                        verbose_name="start of commercial production",
                    ),
                ),
                (
                    "co2_g_per_kwh",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="0 for a unit that burns no fossil fuel.",
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="fossil CO2 (g per kWh)",
                    ),
                ),
                (
                    "co2_kg_per_kw_year",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="Needed only by a unit from before 4 July 2019 that emits over 550 g per kWh.",
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="fossil CO2 (kg per installed kW a year)",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("submitted", "Submitted"),
                            ("returned", "Returned for correction"),
                            ("rejected", "Rejected"),
                            ("eligible", "Eligible"),
                            ("lost", "Eligibility lost"),
                        ],
                        default="draft",
                        max_length=10,
                    ),
                ),
                ("open_to_review", models.BooleanField(default=False)),
                (
                    "verified_on",
                    models.DateField(blank=True, null=True, verbose_name="last verified"),
                ),
                ("verification_due", models.DateField(blank=True, db_index=True, null=True)),
                (
                    "reminded",
                    models.CharField(
                        blank=True, choices=[("due", "Due"), ("overdue", "Overdue")], max_length=10
                    ),
                ),
                (
                    "control_area",
                    models.ForeignKey(
                        blank=True,
                        help_text="Where the unit stands. That area's TSO verifies it.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.controlarea",
                    ),
                ),
                (
                    "provider",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="units",
                        to="core.organisation",
                    ),
                ),
            ],
            options={
                "ordering": ("name",),
            },
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("about", models.CharField(max_length=400)),
                ("body", models.TextField(verbose_name="message")),
                ("sent_at", models.DateTimeField(verbose_name="sent")),
                (
                    "application",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="registry.application",
                    ),
                ),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                    ),
                ),
                (
                    "contest",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="messages",
                        to="registry.contest",
                    ),
                ),
                ("recipients", models.ManyToManyField(related_name="+", to="core.organisation")),
                (
                    "obligation",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="registry.obligation",
                    ),
                ),
                (
                    "transfer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="registry.transfer",
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="registry.unit",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Document",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "title",
                    models.CharField(help_text="Such as “Connection agreement”.", max_length=150),
                ),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("file", models.FileField(upload_to=registry.models.imports._stored_name)),
                ("size_bytes", models.PositiveIntegerField()),
                ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
                ("uploaded_at", models.DateTimeField(verbose_name="uploaded")),
                (
                    "unit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="documents",
                        to="registry.unit",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.AddField(
            model_name="contest",
            name="unit",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="%(class)ss",
                to="registry.unit",
            ),
        ),
        migrations.AddField(
            model_name="cmu",
            name="units",
            field=models.ManyToManyField(related_name="cmus", to="registry.unit"),
        ),
        migrations.CreateModel(
            name="UnitImport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                (
                    "file",
                    models.FileField(blank=True, upload_to=registry.models.imports._stored_name),
                ),
                ("uploaded_at", models.DateTimeField(verbose_name="uploaded")),
                (
                    "state",
                    models.CharField(
                        choices=[("preview", "Pending"), ("imported", "Imported")],
                        default="preview",
                        max_length=10,
                    ),
                ),
                ("headings", models.JSONField()),
                ("choices", models.JSONField(blank=True)),
                ("rows", models.PositiveIntegerField(default=0)),
                ("fault_count", models.PositiveIntegerField(default=0, verbose_name="faults")),
                ("preview", models.JSONField(blank=True, default=dict)),
                (
                    "provider",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="unit_imports",
                        to="core.organisation",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="UnitVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=150)),
                (
                    "eic",
                    models.CharField(
                        blank=True,
                        help_text="The unit's Energy Identification Code, of 16 characters.",
                        max_length=16,
                        verbose_name="EIC",
                    ),
                ),
                (
                    "eic_issued_as_is",
                    models.BooleanField(
                        default=False,
                        help_text="That is rare. The TSO must then accept the code with a reason.",
                        verbose_name="This EIC was officially issued, though its check character is wrong",
                    ),
                ),
                (
                    "address",
                    models.CharField(blank=True, max_length=300, verbose_name="facility address"),
                ),
                (
                    "legal_name",
                    models.CharField(
                        blank=True, max_length=200, verbose_name="company's legal name"
                    ),
                ),
                (
                    "company_number",
                    models.CharField(
                        blank=True, max_length=50, verbose_name="company's registration number"
                    ),
                ),
                (
                    "vat_number",
                    models.CharField(
                        blank=True,
                        help_text="With its country prefix. Optional.",
                        max_length=30,
                        verbose_name="VAT number",
                    ),
                ),
                (
                    "capacity_mw",
                    core.models.fields.MegawattField(
                        blank=True,
                        decimal_places=3,
                        max_digits=10,
                        null=True,
                        verbose_name="capacity",
                    ),
                ),
                (
                    "storage_mwh",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="For batteries and pumped hydro.",
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="storage capacity (MWh)",
                    ),
                ),
                (
                    "technology",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("ccgt", "Combined-cycle gas turbine"),
                            ("ocgt", "Open-cycle gas turbine"),
                            ("steam", "Steam turbine"),
                            ("engine", "Reciprocating engine"),
                            ("chp", "Combined heat and power"),
                            ("nuclear", "Nuclear"),
                            ("hydro", "Hydro"),
                            ("pumped_hydro", "Pumped hydro"),
                            ("battery", "Battery"),
                            ("wind", "Wind"),
                            ("solar", "Solar"),
                            ("demand_response", "Demand response"),
                            ("other", "Other"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "fuel",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("gas", "Natural gas"),
                            ("oil", "Oil"),
                            ("coal", "Hard coal"),
                            ("lignite", "Lignite"),
                            ("peat", "Peat"),
                            ("biomass", "Biomass"),
                            ("waste", "Waste"),
                            ("hydrogen", "Hydrogen"),
                            ("uranium", "Uranium"),
                            ("none", "No fuel"),
                            ("other", "Other"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "metering_points",
                    models.CharField(
                        blank=True,
                        help_text="Their identifiers, with commas between them.",
                        max_length=500,
                    ),
                ),
                (
                    "network_operator",
                    models.CharField(
                        blank=True,
                        help_text="The TSO or DSO whose network it is connected to.",
                        max_length=200,
                    ),
                ),
                (
                    "production_from",
                    models.DateField(
                        blank=True,
                        help_text="Actual or planned. It decides which CO2 limit applies.",
                        null=True,
                        verbose_name="start of commercial production",
                    ),
                ),
                (
                    "co2_g_per_kwh",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="0 for a unit that burns no fossil fuel.",
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="fossil CO2 (g per kWh)",
                    ),
                ),
                (
                    "co2_kg_per_kw_year",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="Needed only by a unit from before 4 July 2019 that emits over 550 g per kWh.",
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="fossil CO2 (kg per installed kW a year)",
                    ),
                ),
                ("number", models.PositiveIntegerField(default=1, verbose_name="version")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("submitted", "Submitted"),
                            ("returned", "Returned for correction"),
                            ("rejected", "Rejected"),
                            ("approved", "Approved"),
                            ("superseded", "Superseded"),
                        ],
                        default="draft",
                        max_length=10,
                    ),
                ),
                (
                    "submitted_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="submitted"),
                ),
                ("decided_at", models.DateTimeField(blank=True, null=True, verbose_name="decided")),
                ("reason", models.TextField(blank=True)),
                (
                    "eic_reason",
                    models.TextField(blank=True, verbose_name="why the EIC was accepted"),
                ),
                (
                    "control_area",
                    models.ForeignKey(
                        blank=True,
                        help_text="Where the unit stands. That area's TSO verifies it.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.controlarea",
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="versions",
                        to="registry.unit",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.AddConstraint(
            model_name="entrycapacity",
            constraint=models.UniqueConstraint(
                fields=("period", "zone"), name="one_entry_capacity"
            ),
        ),
        migrations.AddConstraint(
            model_name="entrycapacity",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "maximum_mw__gte",
                        django.db.models.expressions.CombinedExpression(
                            django.db.models.expressions.CombinedExpression(
                                models.F("allocated_mw"), "+", models.F("reserved_mw")
                            ),
                            "-",
                            models.Value(Decimal("0.0005")),
                        ),
                    )
                ),
                name="within_maximum_entry_capacity",
                violation_error_message="More than that is allocated or on offer already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="holding",
            constraint=models.UniqueConstraint(
                fields=("entry_capacity", "cmu"), name="one_holding"
            ),
        ),
        migrations.AddConstraint(
            model_name="holding",
            constraint=models.CheckConstraint(
                condition=models.Q(("quantity_mw__gte", 0)),
                name="holding_not_negative",
                violation_error_message="A holding is never negative.",
            ),
        ),
        migrations.AddConstraint(
            model_name="application",
            constraint=models.UniqueConstraint(
                models.F("cmu"),
                models.F("period"),
                name="one_application",
                violation_error_message="This CMU has applied for this period already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="application",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("state", "accepted"), _negated=True),
                    ("qualified_mw__isnull", False),
                    _connector="OR",
                ),
                name="accepted_is_qualified",
                violation_error_message="An accepted CMU has a qualified capacity.",
            ),
        ),
        migrations.AddConstraint(
            model_name="mechanism",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("code"),
                name="mechanism_code",
                violation_error_message="A mechanism has this code already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="locationalarea",
            constraint=models.UniqueConstraint(
                models.F("mechanism"),
                django.db.models.functions.text.Lower("name"),
                name="area_name",
                violation_error_message="The mechanism has an area of this name already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="deliveryperiod",
            constraint=models.CheckConstraint(
                condition=models.Q(("first_day__lte", models.F("last_day"))),
                name="period_in_order",
                violation_error_message="The last day must not come before the first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="deliveryperiod",
            constraint=models.UniqueConstraint(
                models.F("mechanism"),
                models.F("name"),
                name="period_name",
                violation_error_message="The mechanism has a period of this name already.",
            ),
        ),
        migrations.AddIndex(
            model_name="obligation",
            index=models.Index(
                condition=models.Q(("taken_from__isnull", False)),
                fields=["taken_from"],
                name="obligation_taken_from",
            ),
        ),
        migrations.AddConstraint(
            model_name="obligation",
            constraint=models.CheckConstraint(
                condition=models.Q(("quantity_mw__gt", 0)),
                name="obligation_above_zero",
                violation_error_message="An obligation is above 0 MW.",
            ),
        ),
        migrations.AddConstraint(
            model_name="obligation",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("first_day__lte", models.F("last_day")),
                    ("agreed_last_day__isnull", False),
                    _connector="OR",
                ),
                name="obligation_in_order",
                violation_error_message="The last day must not come before the first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="obligation",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("market", "secondary"), ("taken_from__isnull", True), _connector="OR"
                ),
                name="only_secondary_is_taken",
                violation_error_message="Only a secondary obligation is taken from another.",
            ),
        ),
        migrations.AddConstraint(
            model_name="stressevent",
            constraint=models.CheckConstraint(
                condition=models.Q(("starts_at__lt", models.F("ends_at"))),
                name="stress_in_order",
                violation_error_message="It must end after it starts.",
            ),
        ),
        migrations.AddConstraint(
            model_name="transfer",
            constraint=models.CheckConstraint(
                condition=models.Q(("quantity_mw__gt", 0)),
                name="transfer_above_zero",
                violation_error_message="A transfer is above 0 MW.",
            ),
        ),
        migrations.AddIndex(
            model_name="unit",
            index=models.Index(fields=["eic"], name="registry_un_eic_f97914_idx"),
        ),
        migrations.AddConstraint(
            model_name="unit",
            constraint=models.UniqueConstraint(
                models.F("provider"),
                models.F("eic"),
                condition=models.Q(("eic", ""), _negated=True),
                name="provider_eic",
                violation_error_message="You have a unit with this EIC already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="unit",
            constraint=models.UniqueConstraint(
                models.F("eic"),
                condition=models.Q(("state", "eligible")),
                name="eligible_eic",
                violation_error_message="Another eligible unit has this EIC.",
            ),
        ),
        migrations.AddConstraint(
            model_name="unit",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("state", "eligible"), _negated=True),
                    models.Q(("capacity_mw__isnull", False), ("verification_due__isnull", False)),
                    _connector="OR",
                ),
                name="eligible_is_verified",
                violation_error_message="An eligible unit has been verified.",
            ),
        ),
        migrations.AddConstraint(
            model_name="message",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("application__isnull", True),
                        ("contest__isnull", True),
                        ("obligation__isnull", True),
                        ("transfer__isnull", True),
                        ("unit__isnull", False),
                    ),
                    models.Q(
                        ("application__isnull", False),
                        ("contest__isnull", True),
                        ("obligation__isnull", True),
                        ("transfer__isnull", True),
                        ("unit__isnull", True),
                    ),
                    models.Q(
                        ("application__isnull", True),
                        ("contest__isnull", True),
                        ("obligation__isnull", False),
                        ("transfer__isnull", True),
                        ("unit__isnull", True),
                    ),
                    models.Q(
                        ("application__isnull", True),
                        ("contest__isnull", True),
                        ("obligation__isnull", True),
                        ("transfer__isnull", False),
                        ("unit__isnull", True),
                    ),
                    models.Q(
                        ("application__isnull", True),
                        ("contest__isnull", False),
                        ("obligation__isnull", True),
                        ("transfer__isnull", True),
                        ("unit__isnull", True),
                    ),
                    _connector="OR",
                ),
                name="message_has_one_case",
                violation_error_message="A message is about one case.",
            ),
        ),
        migrations.AddConstraint(
            model_name="contest",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("application__isnull", True),
                        ("obligation__isnull", True),
                        ("transfer__isnull", True),
                        ("unit__isnull", False),
                    ),
                    models.Q(
                        ("application__isnull", False),
                        ("obligation__isnull", True),
                        ("transfer__isnull", True),
                        ("unit__isnull", True),
                    ),
                    models.Q(
                        ("application__isnull", True),
                        ("obligation__isnull", False),
                        ("transfer__isnull", True),
                        ("unit__isnull", True),
                    ),
                    models.Q(
                        ("application__isnull", True),
                        ("obligation__isnull", True),
                        ("transfer__isnull", False),
                        ("unit__isnull", True),
                    ),
                    _connector="OR",
                ),
                name="contest_has_one_case",
                violation_error_message="A contest is about one case.",
            ),
        ),
        migrations.AddConstraint(
            model_name="contest",
            constraint=models.UniqueConstraint(
                models.F("unit"),
                models.F("provider"),
                condition=models.Q(("state", "open")),
                name="one_open_contest_per_unit",
                violation_error_message="You have an open contest about this already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="contest",
            constraint=models.UniqueConstraint(
                models.F("application"),
                models.F("provider"),
                condition=models.Q(("state", "open")),
                name="one_open_contest_per_application",
                violation_error_message="You have an open contest about this already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="contest",
            constraint=models.UniqueConstraint(
                models.F("obligation"),
                models.F("provider"),
                condition=models.Q(("state", "open")),
                name="one_open_contest_per_obligation",
                violation_error_message="You have an open contest about this already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="contest",
            constraint=models.UniqueConstraint(
                models.F("transfer"),
                models.F("provider"),
                condition=models.Q(("state", "open")),
                name="one_open_contest_per_transfer",
                violation_error_message="You have an open contest about this already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="unitversion",
            constraint=models.UniqueConstraint(fields=("unit", "number"), name="version_number"),
        ),
        migrations.AddConstraint(
            model_name="unitversion",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "approved")),
                fields=("unit",),
                name="one_approved_version",
            ),
        ),
        migrations.AddConstraint(
            model_name="unitversion",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state__in", ["draft", "submitted"])),
                fields=("unit",),
                name="one_open_version",
            ),
        ),
    ]
