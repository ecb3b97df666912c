import django.db.models.deletion
from django.db import migrations, models

import core.models.fields


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0002_ledger_of_mw"),
        ("settlement", "0003_name_cmus_and_borders"),
    ]

    operations = [
        migrations.AlterField(
            model_name="revenuesplit",
            name="entry_capacity",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="splits",
                to="registry.entrycapacity",
                verbose_name="border",
            ),
        ),
        migrations.AlterField(
            model_name="revenuesplit",
            name="revenue",
            field=core.models.fields.EuroField(decimal_places=2, max_digits=15),
        ),
        migrations.AlterField(
            model_name="statement",
            name="cmu",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="statements",
                to="registry.cmu",
                verbose_name="CMU",
            ),
        ),
    ]
