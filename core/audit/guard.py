"""Triggers by which the database itself refuses to change or remove an audit event."""

from typing import Any

from django.db import connections

_TABLE = "core_auditevent"
_CONTENT = (
    "id, at, user_id, organisation_id, subject_type, subject_id, action, summary, changes, private"
)
_REFUSAL = "The audit trail is append-only."
_WHEN = {
    "audit_no_change": f"UPDATE OF {_CONTENT} ON {_TABLE} FOR EACH ROW",
    "audit_no_relink": f"UPDATE ON {_TABLE} FOR EACH ROW WHEN (OLD.number IS NOT NULL)",
    "audit_no_removal": f"DELETE ON {_TABLE} FOR EACH ROW",
}
_ON_POSTGRES = {**_WHEN, "audit_no_emptying": f"TRUNCATE ON {_TABLE} FOR EACH STATEMENT"}


def install(using: str = "default", **_signal: Any) -> None:
    """After every migration, since SQLite drops a table's triggers when it alters it."""
    connection = connections[using]
    if _TABLE not in connection.introspection.table_names():
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger AS $$ BEGIN RAISE"
                f" EXCEPTION '{_REFUSAL}'; END $$ LANGUAGE plpgsql"
            )
            for name, when in _ON_POSTGRES.items():
                cursor.execute(
                    f"CREATE OR REPLACE TRIGGER {name} BEFORE {when} EXECUTE FUNCTION"
                    " audit_refuse()"
                )
        else:
            for name, when in _WHEN.items():
                cursor.execute(
                    f"CREATE TRIGGER IF NOT EXISTS {name} BEFORE {when} BEGIN SELECT RAISE(ABORT,"
                    f" '{_REFUSAL}'); END"
                )
