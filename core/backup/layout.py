"""What a backup holds, and how its values are written."""

import base64
from datetime import date, time
from decimal import Decimal
from uuid import UUID

from django.apps.registry import Apps
from django.db.models import Model

FORMAT = 1
MANIFEST, FILES = "manifest.json", "files/"
# Made anew by a migration, or of no use after a restore.
_LEFT_OUT = ("auth", "axes", "contenttypes", "sessions")


def tables(apps: Apps) -> dict[str, type[Model]]:
    models = apps.get_models(include_auto_created=True)
    return {
        f"tables/{each._meta.label_lower}.jsonl": each
        for each in models
        if each._meta.app_label not in _LEFT_OUT and not each._meta.proxy
    }


def as_json(value: object) -> str:
    """In full: Django's own encoder drops the microseconds, on which the audit chain rests."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    assert isinstance(value, Decimal | UUID)
    return str(value)
