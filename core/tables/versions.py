"""Which version of the rules a folder asks for."""

from collections.abc import Sequence

from core.tables.columns import Column
from core.tables.toml import Section

FIRST_VERSION = "1"


def rule_version_of(settings: Section, known: Sequence[str], *, by_first_release: bool) -> str:
    """The version that it names. One that names none gets the newest, the last of `known`.

    The first release named none in most folders that it wrote. Those are of version 1.
    """
    named = settings.get(Column("rule_version", may_be_absent=True))
    if named is None:
        return FIRST_VERSION if by_first_release else known[-1]
    if named not in known:
        settings.fault(
            "rule_version",
            f"This release of firmcap has no rule version “{named}”, only {', '.join(known)}. Use"
            " the release that wrote the folder, or remove the key to get the newest rules.",
        )
        return known[-1]
    return str(named)
