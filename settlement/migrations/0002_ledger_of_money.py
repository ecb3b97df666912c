from decimal import Decimal

import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
from django.db import migrations, models

import core.models.fields


class Migration(migrations.Migration):
    dependencies = [
        ("auctions", "0002_net_quantities"),
        ("core", "0001_initial"),
        ("registry", "0002_ledger_of_mw"),
        ("settlement", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Account",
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
                            ("provider", "Provider"),
                            ("tso", "TSO"),
                            ("owner", "Owner of an interconnector"),
                            ("operator", "Costs and income"),
                            ("bank", "The operator's bank"),
                            ("suspense", "Suspense"),
                        ],
                        max_length=10,
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=150)),
            ],
            options={
                "ordering": ("mechanism__code", "kind", "organisation__name", "name"),
            },
        ),
        migrations.CreateModel(
            name="AccountStatement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField()),
            ],
            options={
                "verbose_name": "statement of account",
                "verbose_name_plural": "statements of account",
                "ordering": ("-month", "account_id"),
            },
        ),
        migrations.CreateModel(
            name="BankFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                ("input_hash", models.CharField(max_length=64)),
                ("stored_at", models.DateTimeField(verbose_name="stored")),
                (
                    "recorded",
                    models.PositiveIntegerField(default=0, verbose_name="payments recorded"),
                ),
                ("known", models.PositiveIntegerField(default=0, verbose_name="recorded already")),
                ("unmatched", models.JSONField(blank=True, default=list)),
                ("notes", models.JSONField(blank=True, default=list)),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="CheckTally",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("monitoring", "Market monitoring"),
                            ("activation_test", "Activation test"),
                        ],
                        max_length=20,
                    ),
                ),
                ("is_current", models.BooleanField()),
                ("rows", models.IntegerField(default=0)),
                ("first_hour", models.DateTimeField()),
                ("last_hour", models.DateTimeField()),
                ("checks", models.IntegerField(default=0)),
                ("committed_kwh", models.BigIntegerField(default=0)),
                ("non_available_kwh", models.BigIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Posting",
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
                            ("statement", "Statement"),
                            ("payment", "Payment"),
                            ("set_off", "Set-off"),
                            ("revenue", "Split of revenue"),
                            ("reimbursement", "Reimbursement"),
                        ],
                        max_length=15,
                    ),
                ),
                ("day", models.DateField()),
                ("text", models.CharField(max_length=300)),
                ("amount", core.models.fields.SignedEuroField(decimal_places=2, max_digits=15)),
                ("posted_at", models.DateTimeField(verbose_name="posted")),
                ("bank_key", models.CharField(blank=True, db_index=True, max_length=64)),
                ("is_inherited", models.BooleanField(default=False, verbose_name="inherited")),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="PostingLine",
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
                            ("capacity_payment", "Capacity payment"),
                            ("penalty", "Penalty"),
                            ("termination_charge", "Termination fee"),
                            ("payback", "Payback"),
                            ("entry_charge", "Entry capacity"),
                            ("revenue_share", "Share of revenue"),
                            ("costs", "TSO's costs"),
                            ("payment", "Payment"),
                            ("set_off", "Set-off"),
                        ],
                        max_length=20,
                    ),
                ),
                ("amount", core.models.fields.SignedEuroField(decimal_places=2, max_digits=15)),
            ],
            options={
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="ReferencePrice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("zone", models.CharField(max_length=20)),
                ("starts_at", models.DateTimeField(db_index=True, verbose_name="starts")),
                ("minutes", models.PositiveSmallIntegerField()),
                (
                    "price",
                    models.DecimalField(
                        decimal_places=4, help_text="In EUR per MWh.", max_digits=11
                    ),
                ),
            ],
            options={
                "ordering": ("-starts_at", "zone"),
            },
        ),
        migrations.CreateModel(
            name="ReferencePriceFile",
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
                ("added", models.PositiveIntegerField(default=0, verbose_name="new prices")),
                ("corrected", models.PositiveIntegerField(default=0, verbose_name="corrections")),
                ("unchanged", models.PositiveIntegerField(default=0, verbose_name="known already")),
                ("reason", models.TextField(blank=True)),
                ("notes", models.JSONField(blank=True, default=list)),
            ],
            options={
                "verbose_name": "file of reference prices",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="SettlementDraft",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("through", models.DateField(blank=True, null=True, verbose_name="up to")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("issued", "Issued"),
                            ("discarded", "Discarded"),
                            ("replaced", "Replaced"),
                        ],
                        default="draft",
                        max_length=10,
                    ),
                ),
                ("inputs_at", models.DateTimeField(verbose_name="records as of")),
                ("statements", models.PositiveIntegerField()),
                ("amount", core.models.fields.SignedEuroField(decimal_places=2, max_digits=15)),
                (
                    "totals",
                    models.JSONField(
                        blank=True, encoder=django.core.serializers.json.DjangoJSONEncoder
                    ),
                ),
                (
                    "months",
                    models.JSONField(
                        blank=True, encoder=django.core.serializers.json.DjangoJSONEncoder
                    ),
                ),
                (
                    "changes",
                    models.JSONField(
                        blank=True, encoder=django.core.serializers.json.DjangoJSONEncoder
                    ),
                ),
                (
                    "missing_results",
                    models.JSONField(
                        blank=True, encoder=django.core.serializers.json.DjangoJSONEncoder
                    ),
                ),
                (
                    "missing_prices",
                    models.JSONField(
                        blank=True, encoder=django.core.serializers.json.DjangoJSONEncoder
                    ),
                ),
                ("digest", models.CharField(max_length=64)),
            ],
            options={
                "verbose_name": "draft of a settlement",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Share",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
            ],
            options={
                "verbose_name": "share of revenue",
                "verbose_name_plural": "shares of revenue",
                "ordering": ("-pk",),
            },
        ),
        migrations.AddField(
            model_name="availabilitycheck",
            name="judged_before_entry",
            field=models.BigIntegerField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="paymentterms",
            name="annual_payback_limit",
            field=models.DecimalField(
                blank=True,
                decimal_places=4,
                help_text="The most for a delivery period, as a multiple of its capacity payment.",
                max_digits=7,
                null=True,
                validators=[django.core.validators.MinValueValidator(Decimal("0"))],
            ),
        ),
        migrations.AddField(
            model_name="paymentterms",
            name="foreign_at_own_price",
            field=models.BooleanField(
                default=False,
                help_text="The NRAs' report then shows the cost gap (Art. 1(i)).",
                verbose_name="foreign CMUs pay back by their own zone's price",
            ),
        ),
        migrations.AddField(
            model_name="paymentterms",
            name="reference_zone",
            field=models.ForeignKey(
                blank=True,
                help_text="Whose price is the reference. Leave it empty for the mechanism's own zone.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.zone",
            ),
        ),
        migrations.AddField(
            model_name="paymentterms",
            name="strike_price",
            field=core.models.fields.EuroField(
                blank=True,
                decimal_places=2,
                help_text="Per MWh. It makes the contracts reliability options, which pay back what the reference price exceeds it by.",
                max_digits=15,
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="revenuesplit",
            name="allocations",
            field=models.JSONField(
                blank=True, default=list, encoder=django.core.serializers.json.DjangoJSONEncoder
            ),
        ),
        migrations.AddField(
            model_name="revenuesplit",
            name="entry_capacity",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="splits",
                to="registry.entrycapacity",
                verbose_name="border",
            ),
        ),
        migrations.AddField(
            model_name="revenuesplit",
            name="neighbour_reference",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="revenuesplit",
            name="revenue",
            field=core.models.fields.EuroField(decimal_places=2, max_digits=15, null=True),
        ),
        migrations.AddField(
            model_name="revenuesplit",
            name="year_reason",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="settlementrun",
            name="last_check",
            field=models.BigIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="settlementrun",
            name="last_entry",
            field=models.BigIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="settlementrun",
            name="last_price_file",
            field=models.BigIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="settlementrun",
            name="missing_price_hours",
            field=models.DecimalField(
                decimal_places=2,
                default=Decimal("0"),
                max_digits=10,
                verbose_name="hours with no price",
            ),
        ),
        migrations.AddField(
            model_name="statement",
            name="cmu",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="statements",
                to="registry.cmu",
                verbose_name="CMU",
            ),
        ),
        migrations.AddField(
            model_name="statement",
            name="cost_gap",
            field=core.models.fields.SignedEuroField(
                decimal_places=2, default=Decimal("0"), max_digits=15
            ),
        ),
        migrations.AddField(
            model_name="statement",
            name="entry_charge",
            field=core.models.fields.EuroField(
                decimal_places=2, default=Decimal("0"), max_digits=15
            ),
        ),
        migrations.AddField(
            model_name="statement",
            name="missing_price_hours",
            field=models.DecimalField(
                decimal_places=2,
                default=Decimal("0"),
                max_digits=10,
                verbose_name="hours with no price",
            ),
        ),
        migrations.AddField(
            model_name="statement",
            name="payback",
            field=core.models.fields.EuroField(
                decimal_places=2, default=Decimal("0"), max_digits=15
            ),
        ),
        migrations.AddField(
            model_name="statement",
            name="reason",
            field=models.TextField(blank=True, verbose_name="why it was corrected"),
        ),
        migrations.AlterField(
            model_name="availabilitycheck",
            name="hour",
            field=models.DateTimeField(help_text="The start of the hour that was checked."),
        ),
        migrations.AlterField(
            model_name="availabilitycheck",
            name="mechanism",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="checks",
                to="registry.mechanism",
            ),
        ),
        migrations.AlterField(
            model_name="availabilitycheck",
            name="period",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="checks",
                to="registry.deliveryperiod",
                verbose_name="delivery period",
            ),
        ),
        migrations.AlterField(
            model_name="revenuesplit",
            name="outcome",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="splits",
                to="auctions.borderoutcome",
            ),
        ),
        migrations.AlterField(
            model_name="statement",
            name="obligation",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="statements",
                to="registry.obligation",
                verbose_name="contract",
            ),
        ),
        migrations.AddIndex(
            model_name="availabilitycheck",
            index=models.Index(fields=["hour", "-cmu"], name="check_by_hour"),
        ),
        migrations.AddIndex(
            model_name="availabilitycheck",
            index=models.Index(
                condition=models.Q(("withdrawn_at__isnull", False)),
                fields=["withdrawn_at"],
                name="check_withdrawn",
            ),
        ),
        migrations.AddField(
            model_name="account",
            name="mechanism",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="accounts",
                to="registry.mechanism",
            ),
        ),
        migrations.AddField(
            model_name="account",
            name="organisation",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.organisation",
            ),
        ),
        migrations.AddField(
            model_name="accountstatement",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="account_statements",
                to="settlement.account",
            ),
        ),
        migrations.AddField(
            model_name="statement",
            name="account_statement",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="statements",
                to="settlement.accountstatement",
            ),
        ),
        migrations.AddConstraint(
            model_name="statement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("obligation", None)),
                fields=("cmu", "period", "first_day", "version"),
                name="one_statement_of_entry_capacity",
            ),
        ),
        migrations.AddField(
            model_name="bankfile",
            name="operator",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.organisation",
            ),
        ),
        migrations.AddField(
            model_name="checktally",
            name="cmu",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.cmu"
            ),
        ),
        migrations.AddField(
            model_name="checktally",
            name="mechanism",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.mechanism",
            ),
        ),
        migrations.AddField(
            model_name="checktally",
            name="period",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.deliveryperiod",
            ),
        ),
        migrations.AddField(
            model_name="posting",
            name="budget",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="postings",
                to="settlement.costbudget",
            ),
        ),
        migrations.AddField(
            model_name="posting",
            name="event",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.auditevent",
            ),
        ),
        migrations.AddField(
            model_name="posting",
            name="file",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="postings",
                to="settlement.bankfile",
            ),
        ),
        migrations.AddField(
            model_name="posting",
            name="mechanism",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="postings",
                to="registry.mechanism",
            ),
        ),
        migrations.AddField(
            model_name="posting",
            name="reverses",
            field=models.OneToOneField(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="reversal",
                to="settlement.posting",
            ),
        ),
        migrations.AddField(
            model_name="posting",
            name="split",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="postings",
                to="settlement.revenuesplit",
            ),
        ),
        migrations.AddField(
            model_name="payment",
            name="posting",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="payments",
                to="settlement.posting",
            ),
        ),
        migrations.AddField(
            model_name="postingline",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="lines",
                to="settlement.account",
            ),
        ),
        migrations.AddField(
            model_name="postingline",
            name="account_statement",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="lines",
                to="settlement.accountstatement",
            ),
        ),
        migrations.AddField(
            model_name="postingline",
            name="posting",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="lines",
                to="settlement.posting",
            ),
        ),
        migrations.AddField(
            model_name="postingline",
            name="statement",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="posted",
                to="settlement.statement",
            ),
        ),
        migrations.AddField(
            model_name="referenceprice",
            name="mechanism",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="reference_prices",
                to="registry.mechanism",
            ),
        ),
        migrations.AddField(
            model_name="referencepricefile",
            name="mechanism",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="price_files",
                to="registry.mechanism",
            ),
        ),
        migrations.AddField(
            model_name="referenceprice",
            name="file",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="prices",
                to="settlement.referencepricefile",
            ),
        ),
        migrations.AddField(
            model_name="referenceprice",
            name="replaced_by",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="settlement.referencepricefile",
            ),
        ),
        migrations.AddField(
            model_name="settlementdraft",
            name="period",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="drafts",
                to="registry.deliveryperiod",
                verbose_name="delivery period",
            ),
        ),
        migrations.AddField(
            model_name="settlementdraft",
            name="run",
            field=models.OneToOneField(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="draft",
                to="settlement.settlementrun",
            ),
        ),
        migrations.AddField(
            model_name="share",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="shares",
                to="settlement.account",
            ),
        ),
        migrations.AddField(
            model_name="share",
            name="entry_capacity",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="shares",
                to="registry.entrycapacity",
                verbose_name="border",
            ),
        ),
        migrations.AddField(
            model_name="postingline",
            name="share",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="lines",
                to="settlement.share",
            ),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.UniqueConstraint(
                fields=("mechanism", "kind", "organisation"), name="one_account_of_an_organisation"
            ),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.UniqueConstraint(
                models.F("mechanism"),
                models.F("kind"),
                django.db.models.functions.text.Lower("name"),
                condition=models.Q(("organisation", None)),
                name="one_account_by_name",
            ),
        ),
        migrations.AddConstraint(
            model_name="accountstatement",
            constraint=models.UniqueConstraint(
                fields=("account", "month"), name="one_account_statement"
            ),
        ),
        migrations.AddConstraint(
            model_name="referenceprice",
            constraint=models.UniqueConstraint(
                condition=models.Q(("replaced_by", None)),
                fields=("mechanism", "zone", "starts_at"),
                name="one_reference_price",
            ),
        ),
        migrations.AddConstraint(
            model_name="share",
            constraint=models.UniqueConstraint(
                fields=("entry_capacity", "account"), name="one_share"
            ),
        ),
    ]
