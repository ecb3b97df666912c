from decimal import Decimal

import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import core.models.fields
import settlement.models.checks


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("adequacy", "0001_initial"),
        ("auctions", "0001_initial"),
        ("core", "0001_initial"),
        ("registry", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="CheckFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                ("stored_at", models.DateTimeField(verbose_name="stored")),
                ("input_hash", models.CharField(max_length=64)),
                ("added", models.PositiveIntegerField(default=0, verbose_name="new results")),
                ("corrected", models.PositiveIntegerField(default=0, verbose_name="corrections")),
                ("unchanged", models.PositiveIntegerField(default=0, verbose_name="known already")),
                ("reason", models.TextField(blank=True)),
                ("notes", models.JSONField(blank=True, default=list)),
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
            name="CheckTerms",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("months", models.JSONField()),
                ("weekdays", models.JSONField()),
                (
                    "from_hour",
                    models.PositiveSmallIntegerField(
                        default=0,
                        help_text="On the mechanism's own clock, from 0 to 23.",
                        validators=[django.core.validators.MaxValueValidator(23)],
                        verbose_name="from the hour",
                    ),
                ),
                (
                    "to_hour",
                    models.PositiveSmallIntegerField(
                        default=24,
                        help_text="From 1 to 24. With 16 and 19, the last hour starts at 18:00.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(24),
                        ],
                        verbose_name="until the hour",
                    ),
                ),
                (
                    "minimum_checks",
                    models.PositiveSmallIntegerField(
                        help_text="For each CMU, in the delivery period. Every hour of stress is checked as well.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="least number of checks",
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("monitoring", "Market monitoring"),
                            ("activation_test", "Activation test"),
                        ],
                        default="monitoring",
                        max_length=20,
                    ),
                ),
                (
                    "deadline_days",
                    models.PositiveSmallIntegerField(
                        default=5,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to report a result",
                    ),
                ),
                (
                    "notes",
                    models.TextField(
                        blank=True, help_text="How to test, and how to exchange the data."
                    ),
                ),
                ("seed", models.CharField(editable=False, max_length=32)),
                ("plan_basis", models.CharField(blank=True, editable=False, max_length=64)),
                (
                    "planned_at",
                    models.DateTimeField(
                        blank=True, editable=False, null=True, verbose_name="plan updated"
                    ),
                ),
                (
                    "period",
                    models.OneToOneField(
                        error_messages={"unique": "This period has its terms already."},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="check_terms",
                        to="registry.deliveryperiod",
                        verbose_name="delivery period",
                    ),
                ),
            ],
            options={
                "verbose_name": "terms of checks",
                "verbose_name_plural": "terms of checks",
                "ordering": ("period",),
            },
        ),
        migrations.CreateModel(
            name="CostBudget",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "operational",
                    core.models.fields.EuroField(
                        decimal_places=2, max_digits=15, verbose_name="operational costs"
                    ),
                ),
                (
                    "investment",
                    core.models.fields.EuroField(
                        decimal_places=2,
                        default=Decimal("0"),
                        max_digits=15,
                        verbose_name="investment costs",
                    ),
                ),
                (
                    "description",
                    models.TextField(help_text="The tasks, and how the figures come about."),
                ),
                (
                    "by_home_nra",
                    core.models.fields.EuroField(
                        blank=True, decimal_places=2, max_digits=15, null=True
                    ),
                ),
                ("home_opinion", models.TextField(blank=True)),
                (
                    "by_host_nra",
                    core.models.fields.EuroField(
                        blank=True, decimal_places=2, max_digits=15, null=True
                    ),
                ),
                ("coverage", models.TextField(blank=True)),
                (
                    "actual",
                    core.models.fields.EuroField(
                        blank=True,
                        decimal_places=2,
                        max_digits=15,
                        null=True,
                        verbose_name="costs incurred",
                    ),
                ),
                (
                    "reimbursed",
                    core.models.fields.EuroField(
                        decimal_places=2, default=Decimal("0"), max_digits=15
                    ),
                ),
                (
                    "allowed_at_home",
                    core.models.fields.EuroField(
                        blank=True, decimal_places=2, max_digits=15, null=True
                    ),
                ),
                ("means_at_home", models.TextField(blank=True)),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.deliveryperiod",
                        verbose_name="mechanism and delivery period",
                    ),
                ),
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
            name="Exemption",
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
                            ("planned_outage", "Planned outage"),
                            ("force_majeure", "Force majeure"),
                            ("authority", "Measure of a system operator or an authority"),
                            ("other", "Other exemption"),
                        ],
                        help_text="A planned outage is asked for before it starts, and has the rate that the terms give it.",
                        max_length=20,
                    ),
                ),
                ("starts_at", models.DateTimeField(verbose_name="starts")),
                (
                    "ends_at",
                    models.DateTimeField(
                        help_text="Every hour that it touches is covered.", verbose_name="ends"
                    ),
                ),
                ("grounds", models.TextField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("requested", "Requested"),
                            ("granted", "Granted"),
                            ("refused", "Refused"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="requested",
                        max_length=10,
                    ),
                ),
                ("requested_at", models.DateTimeField(verbose_name="requested")),
                ("decided_at", models.DateTimeField(blank=True, null=True, verbose_name="decided")),
                ("reason", models.TextField(blank=True)),
                (
                    "cmu",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="exemptions",
                        to="registry.cmu",
                        verbose_name="CMU",
                    ),
                ),
                (
                    "mechanism",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="exemptions",
                        to="registry.mechanism",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="PaymentTerms",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "valid_from",
                    models.DateField(
                        help_text="The first day of a month, or of a delivery period."
                    ),
                ),
                (
                    "rate_kind",
                    models.CharField(
                        choices=[
                            (
                                "of_annual_price",
                                "A fraction of the contract's annual price, per MWh",
                            ),
                            ("eur_per_mwh", "EUR per MWh"),
                        ],
                        max_length=20,
                        verbose_name="kind of rate",
                    ),
                ),
                ("rate", models.CharField(help_text="Such as 1/24, or 2000.", max_length=50)),
                (
                    "planned_outage_rate",
                    models.CharField(
                        blank=True,
                        help_text="Of the same kind; 0 makes them free. If it is empty, they cost as any other hour.",
                        max_length=50,
                        verbose_name="rate in a planned outage",
                    ),
                ),
                (
                    "escalation_after_hours",
                    models.PositiveSmallIntegerField(
                        default=0,
                        help_text="Counted for each contract, from the start of the delivery period.",
                        verbose_name="charged hours before escalation",
                    ),
                ),
                (
                    "escalation_factor",
                    models.DecimalField(
                        decimal_places=4,
                        default=Decimal("1"),
                        help_text="It multiplies every later hour's charge. 1 means no escalation.",
                        max_digits=7,
                        validators=[django.core.validators.MinValueValidator(Decimal("1"))],
                    ),
                ),
                (
                    "monthly_stop_loss",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        help_text="The most that a month costs, as a multiple of its capacity payment.",
                        max_digits=7,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="monthly stop-loss",
                    ),
                ),
                (
                    "annual_stop_loss",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        help_text="The most that a delivery period costs, as a multiple of its capacity payment.",
                        max_digits=7,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="annual stop-loss",
                    ),
                ),
                (
                    "termination_fee_per_mw",
                    core.models.fields.EuroField(
                        decimal_places=2,
                        default=Decimal("0"),
                        max_digits=15,
                        verbose_name="termination fee per MW",
                    ),
                ),
                (
                    "payment_days",
                    models.PositiveSmallIntegerField(
                        default=30, verbose_name="days to pay a statement"
                    ),
                ),
                ("published_at", models.DateTimeField(verbose_name="published")),
                ("is_current", models.BooleanField(default=True, verbose_name="in force")),
                (
                    "mechanism",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payment_terms",
                        to="registry.mechanism",
                    ),
                ),
            ],
            options={
                "verbose_name": "terms of payment",
                "verbose_name_plural": "terms of payment",
                "ordering": ("mechanism__code", "-valid_from", "-pk"),
            },
        ),
        migrations.CreateModel(
            name="PlannedCheck",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        default=settlement.models.checks._random_id,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("hour", models.DateTimeField()),
                (
                    "cause",
                    models.CharField(
                        choices=[("drawn", "Drawn at random"), ("stress", "System stress")],
                        max_length=10,
                    ),
                ),
                ("due_at", models.DateTimeField(verbose_name="result due")),
                ("lapsed_because", models.CharField(blank=True, max_length=100)),
                ("reminded", models.BooleanField(default=False)),
                (
                    "cmu",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="planned_checks",
                        to="registry.cmu",
                        verbose_name="CMU",
                    ),
                ),
                (
                    "terms",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="planned",
                        to="settlement.checkterms",
                    ),
                ),
            ],
            options={
                "ordering": ("hour", "cmu_id"),
            },
        ),
        migrations.CreateModel(
            name="RevenueSplit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("is_current", models.BooleanField(default=True, verbose_name="in force")),
                ("conditions", models.JSONField()),
                ("stress_percent", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("shared_percent", models.DecimalField(decimal_places=1, max_digits=4)),
                ("shared", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                ("host_key", models.DecimalField(decimal_places=4, max_digits=5)),
                ("agreement", models.TextField(blank=True)),
                ("host", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                ("neighbour", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                ("owners", models.JSONField(blank=True, default=list)),
                ("determined_at", models.DateTimeField(verbose_name="determined")),
                (
                    "contribution",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="adequacy.contribution",
                    ),
                ),
                (
                    "host_tso",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                    ),
                ),
                (
                    "neighbour_tso",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                    ),
                ),
                (
                    "outcome",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="splits",
                        to="auctions.borderoutcome",
                        verbose_name="border",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="SettlementRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("through", models.DateField(blank=True, null=True, verbose_name="settled up to")),
                ("inputs_at", models.DateTimeField(verbose_name="records as of")),
                ("contracts", models.PositiveIntegerField()),
                ("issued", models.PositiveIntegerField(verbose_name="statements issued")),
                ("missing_results", models.PositiveIntegerField()),
                ("rule_version", models.CharField(max_length=10)),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="settlements",
                        to="registry.deliveryperiod",
                        verbose_name="delivery period",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Statement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField()),
                ("version", models.PositiveSmallIntegerField()),
                ("capacity_payment", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                ("charged_mwh", models.DecimalField(decimal_places=3, max_digits=15)),
                ("before_limits", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                ("penalty", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                (
                    "termination_charge",
                    core.models.fields.EuroField(decimal_places=2, max_digits=15),
                ),
                ("net", core.models.fields.SignedEuroField(decimal_places=2, max_digits=15)),
                ("amount", core.models.fields.SignedEuroField(decimal_places=2, max_digits=15)),
                ("missing_results", models.PositiveIntegerField()),
                ("month", models.JSONField()),
                ("contract", models.TextField()),
                ("digest", models.CharField(max_length=64)),
                ("issued_at", models.DateTimeField(verbose_name="issued")),
                ("due_on", models.DateField()),
                (
                    "corrects",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="correction",
                        to="settlement.statement",
                    ),
                ),
                (
                    "obligation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statements",
                        to="registry.obligation",
                        verbose_name="contract",
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statements",
                        to="registry.deliveryperiod",
                        verbose_name="delivery period",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statements",
                        to="settlement.settlementrun",
                    ),
                ),
                (
                    "terms",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="settlement.paymentterms",
                    ),
                ),
            ],
            options={
                "ordering": ("-first_day", "obligation_id", "-version"),
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("amount", core.models.fields.EuroField(decimal_places=2, max_digits=15)),
                ("paid_on", models.DateField()),
                (
                    "reference",
                    models.CharField(blank=True, help_text="The bank's, if any.", max_length=140),
                ),
                ("is_current", models.BooleanField(default=True, verbose_name="in force")),
                (
                    "statement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="settlement.statement",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Suspension",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("starts_at", models.DateTimeField(verbose_name="starts")),
                ("ends_at", models.DateTimeField(verbose_name="ends")),
                (
                    "reason",
                    models.TextField(help_text="Providers, operators and NRAs will see it."),
                ),
                ("is_current", models.BooleanField(default=True, verbose_name="in force")),
                ("changed_at", models.DateTimeField(verbose_name="recorded")),
                (
                    "control_area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="suspensions",
                        to="core.controlarea",
                    ),
                ),
            ],
            options={
                "ordering": ("-starts_at",),
            },
        ),
        migrations.CreateModel(
            name="Termination",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "last_day",
                    models.DateField(
                        help_text="For a contract that never begins, give the day before its first.",
                        verbose_name="last day of delivery",
                    ),
                ),
                (
                    "reason",
                    models.TextField(help_text="The provider, its TSO and the NRAs will see it."),
                ),
                (
                    "agreed_fee",
                    core.models.fields.EuroField(
                        decimal_places=2, max_digits=15, verbose_name="fee under the terms"
                    ),
                ),
                (
                    "undue",
                    core.models.fields.EuroField(
                        decimal_places=2, max_digits=15, verbose_name="undue remuneration"
                    ),
                ),
                ("decided_at", models.DateTimeField(verbose_name="decided")),
                (
                    "obligation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="termination",
                        to="registry.obligation",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="AvailabilityCheck",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "hour",
                    models.DateTimeField(
                        db_index=True, help_text="The start of the hour that was checked."
                    ),
                ),
                (
                    "available_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3,
                        help_text="Energy delivered, capacity offered in a market, and capacity held back by a system operator all count (Art. 18(5)).",
                        max_digits=10,
                        verbose_name="available",
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("monitoring", "Market monitoring"),
                            ("activation_test", "Activation test"),
                        ],
                        default="monitoring",
                        max_length=20,
                    ),
                ),
                ("reported_at", models.DateTimeField(verbose_name="reported")),
                ("is_current", models.BooleanField(default=True, verbose_name="in force")),
                (
                    "withdrawn_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="withdrawn"),
                ),
                (
                    "cmu",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="checks",
                        to="registry.cmu",
                        verbose_name="CMU",
                    ),
                ),
                (
                    "corrects",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="correction",
                        to="settlement.availabilitycheck",
                    ),
                ),
                (
                    "mechanism",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="checks",
                        to="registry.mechanism",
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="checks",
                        to="registry.deliveryperiod",
                        verbose_name="delivery period",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="checks",
                        to="settlement.checkfile",
                    ),
                ),
            ],
            options={
                "ordering": ("-hour", "cmu_id"),
                "constraints": [
                    models.UniqueConstraint(
                        models.F("cmu"),
                        models.F("mechanism"),
                        models.F("hour"),
                        condition=models.Q(("is_current", True)),
                        name="one_current_check",
                        violation_error_message="This hour has a result already. Open it to correct it.",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="checkterms",
            constraint=models.CheckConstraint(
                condition=models.Q(("from_hour", models.F("to_hour")), _negated=True),
                name="reference_has_hours",
                violation_error_message="The hours must not end as they begin. For the whole day, give 0 and 24.",
            ),
        ),
        migrations.AddConstraint(
            model_name="costbudget",
            constraint=models.UniqueConstraint(
                models.F("tso"),
                models.F("period"),
                name="one_budget",
                violation_error_message="You have a budget for this period already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="exemption",
            constraint=models.CheckConstraint(
                condition=models.Q(("starts_at__lt", models.F("ends_at"))),
                name="exemption_in_order",
                violation_error_message="It must end after it starts.",
            ),
        ),
        migrations.AddConstraint(
            model_name="paymentterms",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_current", True)),
                fields=("mechanism", "valid_from"),
                name="one_set_of_terms",
            ),
        ),
        migrations.AddConstraint(
            model_name="plannedcheck",
            constraint=models.UniqueConstraint(
                fields=("terms", "cmu", "hour"), name="one_planned_check"
            ),
        ),
        migrations.AddConstraint(
            model_name="revenuesplit",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_current", True)),
                fields=("outcome",),
                name="one_current_split",
            ),
        ),
        migrations.AddConstraint(
            model_name="statement",
            constraint=models.UniqueConstraint(
                fields=("obligation", "first_day", "version"), name="one_statement"
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount__gt", 0)),
                name="payment_above_zero",
                violation_error_message="A payment is above 0.",
            ),
        ),
        migrations.AddConstraint(
            model_name="suspension",
            constraint=models.CheckConstraint(
                condition=models.Q(("starts_at__lt", models.F("ends_at"))),
                name="suspension_in_order",
                violation_error_message="It must end after it starts.",
            ),
        ),
    ]
