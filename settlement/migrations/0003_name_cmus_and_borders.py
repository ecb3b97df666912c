"""Give each stored statement its CMU, and each split its border and revenue."""

from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Subquery


def _fill(apps: Any, _schema_editor: Any) -> None:
    contract = apps.get_model("registry", "Obligation").objects.filter(pk=OuterRef("obligation"))
    apps.get_model("settlement", "Statement").objects.update(cmu=Subquery(contract.values("cmu")))
    outcome = apps.get_model("auctions", "BorderOutcome").objects.filter(pk=OuterRef("outcome"))
    apps.get_model("settlement", "RevenueSplit").objects.update(
        entry_capacity=Subquery(outcome.order_by().values("border__entry_capacity")),
        revenue=Subquery(outcome.order_by().values("revenue")),
    )


class Migration(migrations.Migration):
    dependencies = [("settlement", "0002_ledger_of_money")]
    operations = [migrations.RunPython(_fill, migrations.RunPython.noop)]
