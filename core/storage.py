"""Stored files, in step with the database."""

from functools import partial

from django.core.files.storage import default_storage
from django.db import transaction


def delete_after_commit(stored_name: str) -> None:
    """Not sooner: a rollback would bring back a row whose file is gone."""
    transaction.on_commit(partial(default_storage.delete, stored_name))
