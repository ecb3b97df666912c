from core.models.jobs import Job
from core.models.people import ApiToken, Appointment, Membership, Organisation, Role, User
from core.models.places import Border, ControlArea, Zone
from core.models.records import AuditEvent, Notice

__all__ = [
    "ApiToken",
    "Appointment",
    "AuditEvent",
    "Border",
    "ControlArea",
    "Job",
    "Membership",
    "Notice",
    "Organisation",
    "Role",
    "User",
    "Zone",
]
