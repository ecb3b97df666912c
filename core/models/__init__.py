from core.models.admission import AccessRequest, Invitation
from core.models.bulk_actions import BulkAction
from core.models.jobs import Job
from core.models.people import ApiToken, Appointment, Membership, Organisation, Role, User
from core.models.places import Border, ControlArea, Zone
from core.models.records import AuditEvent, AuditHead, Letter, Notice, Performed

__all__ = [
    "AccessRequest",
    "ApiToken",
    "Appointment",
    "AuditEvent",
    "AuditHead",
    "Border",
    "BulkAction",
    "ControlArea",
    "Invitation",
    "Job",
    "Letter",
    "Membership",
    "Notice",
    "Organisation",
    "Performed",
    "Role",
    "User",
    "Zone",
]
