import django.db.models.deletion
from django.db import migrations, models

import core.models.fields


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
            name="AvailabilityCheck",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("hour", models.DateTimeField(help_text="The start of the hour that was checked.")),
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
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("is_current", True)),
                        fields=("outcome",),
                        name="one_current_split",
                    )
                ],
            },
        ),
    ]
