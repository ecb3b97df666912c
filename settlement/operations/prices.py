"""The operator gives the reference prices of its reliability options (Art. 1(i))."""

from typing import Any

from django.core.files import File

from core import audit
from core.actor import Actor
from core.errors import NotAllowed
from core.models import Job, Role, Zone
from core.operation import any_of, operation
from core.tables.limits import check_size
from core.uploads import options_of
from registry.models import Mechanism
from registry.operations.mechanisms import operates
from settlement.jobs import READ_REFERENCE_PRICES


@operation(by=any_of(Role.OPERATOR))
def upload_reference_prices(
    actor: Actor,
    /,
    *,
    mechanism: Mechanism,
    file: "File[Any]",
    zone: Zone | None = None,
    reason: str = "",
    **spelling: str,
) -> Job:
    """With a reason, prices that differ from stored ones correct them."""
    if not operates(actor, mechanism):
        raise NotAllowed
    options_of(spelling)  # a time zone that is mistyped is refused now, beside its field
    check_size(file.name or "prices", file.size)
    job = READ_REFERENCE_PRICES.start(
        actor,
        f"Read the reference prices in {file.name}",
        {
            "mechanism": mechanism.pk,
            "zone": zone and zone.code,
            "reason": reason,
            "spelling": spelling,
        },
        uploads={"prices": file},
    )
    audit.record(actor, job, "started", f"Uploaded {file.name}.")
    return job
