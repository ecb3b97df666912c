"""Add agents, and keep what is needed to put bid documents in order."""

import re
from datetime import datetime
from typing import Any

import django.db.models.deletion
from django.db import migrations, models

import afrr.models.fields


def _read_acknowledgements(apps: Any, _schema_editor: Any) -> None:
    """Copy each document's type and creation time from its reply, the only place that has them."""
    submissions = apps.get_model("afrr", "Submission").objects
    for pk in list(submissions.filter(channel="document").values_list("pk", flat=True)):
        one = submissions.filter(pk=pk)
        reply = one.values_list("acknowledgement", flat=True).get()
        kind = re.search(r"<received_MarketDocument\.type>(\w{3})<", reply)
        created = re.search(r"<received_MarketDocument\.createdDateTime>(\d{4}-[^<]+)<", reply)
        one.update(
            document_type=kind[1] if kind else "",
            document_created_at=datetime.fromisoformat(created[1]) if created else None,
        )


class Migration(migrations.Migration):
    dependencies = [
        ("afrr", "0001_initial"),
        ("core", "0002_moving_in"),
    ]

    operations = [
        migrations.AddField(
            model_name="submission",
            name="agent",
            field=models.ForeignKey(
                blank=True,
                help_text="The agent that sent it for the provider, if one did.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.organisation",
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="changes",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="submission",
            name="document_created_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="submission",
            name="document_type",
            field=models.CharField(blank=True, max_length=3),
        ),
        migrations.AddField(
            model_name="submission",
            name="scope",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="submission",
            name="warnings",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.CreateModel(
            name="BiddingAgent",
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
                        help_text="The EIC or GS1 number that the agent's documents give as their sender.",
                        max_length=16,
                        validators=[afrr.models.fields.validate_party_code],
                    ),
                ),
                ("appointed_at", models.DateTimeField(verbose_name="appointed")),
                ("revoked_at", models.DateTimeField(blank=True, null=True, verbose_name="revoked")),
                (
                    "agent",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.organisation",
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
            ],
            options={
                "ordering": ("-appointed_at", "-pk"),
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("agent", models.F("provider")), _negated=True),
                        name="agent_is_another_party",
                        violation_error_message="You need no appointment to send your own bids.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("revoked_at__gte", models.F("appointed_at")),
                            ("revoked_at", None),
                            _connector="OR",
                        ),
                        name="agent_revoked_in_order",
                        violation_error_message="An agent cannot be revoked before it was appointed.",
                    ),
                    models.UniqueConstraint(
                        models.F("provider"),
                        models.F("party_code"),
                        condition=models.Q(("revoked_at", None)),
                        name="one_agent_of_a_code",
                        violation_error_message="You have an agent with this code already.",
                    ),
                ],
            },
        ),
        migrations.RunPython(_read_acknowledgements, migrations.RunPython.noop),
    ]
