"""Add flow-based days, handovers and releases."""

import django.db.models.deletion
from django.db import migrations, models

import core.models.fields


class Migration(migrations.Migration):
    dependencies = [
        ("afrr", "0002_agents_and_updates"),
        ("core", "0002_moving_in"),
    ]

    operations = [
        migrations.AddField(
            model_name="reserveterms",
            name="flow_based",
            field=models.BooleanField(
                default=False,
                help_text="Critical network elements limit exchanges, and not each border's capacity.",
                verbose_name="limits are flow-based",
            ),
        ),
        migrations.AlterField(
            model_name="allocation",
            name="capacity_mw",
            field=core.models.fields.MegawattField(decimal_places=3, max_digits=10, null=True),
        ),
        migrations.CreateModel(
            name="ElementLoad",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("mtu", models.PositiveSmallIntegerField()),
                ("start", models.DateTimeField()),
                ("element", models.TextField()),
                ("margin_mw", core.models.fields.MegawattField(decimal_places=3, max_digits=10)),
                ("percent_applied", models.DecimalField(decimal_places=2, max_digits=5)),
                ("load_mw", core.models.fields.MegawattField(decimal_places=3, max_digits=10)),
                ("above_default_mw", models.PositiveIntegerField()),
                ("shadow_price", models.DecimalField(decimal_places=4, max_digits=18)),
                (
                    "day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="elements",
                        to="afrr.tradingday",
                    ),
                ),
            ],
            options={
                "ordering": ("day_id", "pk"),
            },
        ),
        migrations.CreateModel(
            name="FlowDomain",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("tables", models.BinaryField()),
                ("zones", models.JSONField()),
                ("element_count", models.PositiveIntegerField()),
                ("entered_at", models.DateTimeField()),
                (
                    "day",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="afrr.tradingday",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Handover",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("highest_mw", models.PositiveIntegerField(verbose_name="most allocated (MW)")),
                ("revision", models.PositiveSmallIntegerField(default=1)),
                ("revised_at", models.DateTimeField(verbose_name="revised")),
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
                        related_name="handovers",
                        to="afrr.tradingday",
                    ),
                ),
            ],
            options={
                "ordering": ("-day_id", "-highest_mw", "pk"),
            },
        ),
        migrations.CreateModel(
            name="Release",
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
                    models.CharField(
                        choices=[("up", "Up"), ("down", "Down")],
                        max_length=4,
                        verbose_name="reserve",
                    ),
                ),
                (
                    "released_mw",
                    core.models.fields.MegawattField(
                        decimal_places=3,
                        help_text="In each of these MTUs.",
                        max_digits=10,
                        verbose_name="capacity released",
                    ),
                ),
                (
                    "reason",
                    models.TextField(
                        help_text="Such as the platform or process that gets the capacity."
                    ),
                ),
                ("recorded_at", models.DateTimeField(verbose_name="recorded")),
                ("is_withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                (
                    "handover",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="releases",
                        to="afrr.handover",
                    ),
                ),
                (
                    "tso",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
                        verbose_name="released by",
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.AddConstraint(
            model_name="handover",
            constraint=models.UniqueConstraint(fields=("day", "border"), name="one_handover"),
        ),
    ]
