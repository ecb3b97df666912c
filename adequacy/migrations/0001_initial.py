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
            name="Study",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=150)),
                (
                    "scenario",
                    models.CharField(
                        choices=[
                            ("with_mechanisms", "With capacity mechanisms"),
                            ("central", "Central"),
                            ("both", "Central, with capacity mechanisms"),
                            ("national", "National"),
                        ],
                        help_text="Entry capacity comes from a scenario with mechanisms, or a national one. The revenue key comes from the latest approved central one.",
                        max_length=20,
                    ),
                ),
                (
                    "approved_on",
                    models.DateField(
                        blank=True,
                        help_text="The day on which the assessment was approved, if it has been.",
                        null=True,
                    ),
                ),
                (
                    "importing_only",
                    models.BooleanField(
                        default=False,
                        help_text="Art. 2(v) asks for this; Art. 6(2) does not.",
                        verbose_name="count only scarcity hours in which the zone imports",
                    ),
                ),
                ("created_at", models.DateTimeField(verbose_name="read")),
                (
                    "years",
                    models.PositiveIntegerField(
                        blank=True, null=True, verbose_name="simulated years"
                    ),
                ),
                ("input_hash", models.CharField(max_length=64)),
                ("rule_version", models.CharField(max_length=10)),
                ("notes", models.JSONField(blank=True, default=list)),
                ("tables", models.FileField(upload_to="studies")),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="studies",
                        to="core.organisation",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "studies",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Simulation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=150)),
                ("created_at", models.DateTimeField(verbose_name="finished")),
                ("years", models.PositiveIntegerField(verbose_name="simulated years")),
                ("seed", models.PositiveIntegerField()),
                ("firm_mw", models.JSONField(blank=True, default=dict)),
                ("calibration", models.JSONField(blank=True, null=True)),
                ("zones", models.JSONField()),
                ("notes", models.JSONField(blank=True, default=list)),
                ("input_hash", models.CharField(max_length=64)),
                ("rule_version", models.CharField(max_length=10)),
                ("system", models.FileField(upload_to="systems")),
                ("decimal_mark", models.CharField(blank=True, max_length=1)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                    ),
                ),
                (
                    "study",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="adequacy.study",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="ZoneResult",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("zone", models.CharField(max_length=200)),
                ("scarcity_hours", models.PositiveIntegerField()),
                ("state_scarcity_hours", models.PositiveIntegerField()),
                ("lole_hours", models.FloatField(null=True)),
                ("simultaneous", models.JSONField(default=dict)),
                ("short_together", models.JSONField(default=dict)),
                ("by_month_and_hour", models.JSONField(default=list)),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="zones",
                        to="adequacy.study",
                    ),
                ),
            ],
            options={
                "ordering": ("-study_id", "zone"),
            },
        ),
        migrations.CreateModel(
            name="Contribution",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("neighbour", models.CharField(max_length=200)),
                (
                    "method",
                    models.CharField(
                        choices=[("flow_based", "Flow-based (Art. 8)"), ("ntc", "NTC (Art. 9)")],
                        max_length=12,
                    ),
                ),
                ("region", models.CharField(max_length=200)),
                (
                    "mec_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3, max_digits=10, verbose_name="maximum entry capacity"
                    ),
                ),
                ("mean_contribution_mw", models.FloatField()),
                ("standard_error_mw", models.FloatField(null=True)),
                ("percentiles_mw", models.JSONField()),
                ("distribution", models.JSONField()),
                ("scarcity_ratio", models.FloatField()),
                ("concurrent_stress", models.FloatField()),
                (
                    "result",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="contributions",
                        to="adequacy.zoneresult",
                    ),
                ),
            ],
            options={
                "ordering": ("result", "neighbour"),
            },
        ),
        migrations.CreateModel(
            name="Recommendation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("issued_at", models.DateTimeField(verbose_name="issued")),
                (
                    "standard_hours",
                    models.DecimalField(blank=True, decimal_places=2, max_digits=6, null=True),
                ),
                ("standard_missed", models.BooleanField(blank=True, null=True)),
                ("others_missing_standard", models.JSONField(blank=True, default=list)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("set", "Set by the TSO"),
                            ("superseded", "Superseded"),
                        ],
                        default="pending",
                        max_length=12,
                    ),
                ),
                (
                    "set_mw",
                    core.models.fields.MegawattField(
                        blank=True,
                        decimal_places=3,
                        max_digits=10,
                        null=True,
                        verbose_name="maximum entry capacity",
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                    ),
                ),
                (
                    "contribution",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="adequacy.contribution",
                    ),
                ),
                (
                    "national",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="adequacy.contribution",
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="recommendations",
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
                "ordering": ("-pk",),
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("state", "pending")),
                        fields=("period", "zone"),
                        name="one_pending_recommendation",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="zoneresult",
            constraint=models.UniqueConstraint(
                fields=("study", "zone"), name="one_result_per_zone"
            ),
        ),
        migrations.AddConstraint(
            model_name="contribution",
            constraint=models.UniqueConstraint(
                fields=("result", "neighbour"), name="one_contribution"
            ),
        ),
    ]
