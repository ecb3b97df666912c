"""The audit trail is append-only, and its chain shows what was done to it behind firmcap's back."""

import pytest
from django.db import DatabaseError, connection, transaction

from core.audit import chain
from core.models import AuditEvent, AuditHead
from tests.support.commands import output, refusal
from tests.support.world import lift_audit_guard


def test_an_event_is_linked_once_it_is_committed(world, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        world.unit()
    assert sorted(AuditEvent.objects.values_list("number", flat=True)) == list(
        range(1, AuditEvent.objects.count() + 1)
    )


@pytest.mark.parametrize("linked", [False, True])
def test_the_database_refuses_to_change_or_remove_one(world, linked):
    statements = ["UPDATE core_auditevent SET summary = 'x'", "DELETE FROM core_auditevent"]
    if linked:
        chain.link_new_events()
        statements.append("UPDATE core_auditevent SET digest = 'x'")
    for statement in statements:
        with (
            pytest.raises(DatabaseError, match="append-only"),
            transaction.atomic(),
            connection.cursor() as cursor,
        ):
            cursor.execute(statement)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        *(
            (f"UPDATE core_auditevent SET {change} WHERE number = 2", "number 2 (id")
            for change in (
                "summary = 'x'",
                "user_id = NULL",
                "private = NOT private",
                "changes = '[1]'",
                "at = '2020-01-01 00:00:00'",
                "subject_id = 0",
            )
        ),
        ("DELETE FROM core_auditevent WHERE number = 1", "1 event(s) are missing before number 2"),
        ("DELETE FROM core_auditevent WHERE number > 2", "The last"),
        ("DELETE FROM core_auditevent", "The last"),
        ("DELETE FROM core_audithead", "does not end where"),
    ],
)
def test_verify_audit_finds_an_altered_or_removed_row(world, statement, words):
    world.unit()
    assert "events are whole" in output("verify_audit")
    lift_audit_guard()
    with connection.cursor() as cursor:
        cursor.execute(statement)
    assert words in refusal("verify_audit")


def test_only_an_anchor_shows_a_chain_that_was_made_anew(world):
    world.unit()
    anchor = output("verify_audit").split()[-1]
    lift_audit_guard()
    AuditEvent.objects.update(summary="Rewritten", number=None)
    AuditHead.objects.all().delete()
    assert "events are whole" in output("verify_audit")
    assert "not the one that its anchor saw" in refusal("verify_audit", f"--anchor={anchor}")
