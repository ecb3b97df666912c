from django_tables2 import Table

from core.web.columns import Name, Number, State, Text, When, YesNo


class ZoneTable(Table):
    code = Name()
    name = Text()
    country = Text()
    timezone = Text("Time zone")
    eic = Text("EIC")


class ControlAreaTable(Table):
    name = Name()
    zone = Text()
    country = Text()
    tso = Text("TSO")


class BorderTable(Table):
    start = Name("Zone")
    end = Text("Other zone")


class JobTable(Table):
    title = Name("Job")
    state = State()
    percent = Number("Progress (%)")
    created_at = When()
    finished_at = When()


class BulkActionTable(Table):
    title = Name()
    row_count = Number()
    fault_count = Number()
    state_label = State("State", orderable=False)
    created_at = When()


class NoticeTable(Table):
    subject = Name()
    at = When()
    read_at = When(default="Unread")


class TokenTable(Table):
    name = Name()
    created_at = When()
    expires_at = When()
    revoked_at = When()


class OrganisationTable(Table):
    name = Name("Organisation")
    country = Text()
    role_names = Text("Roles", orderable=False)
    suspended_at = When()


class AccessRequestTable(Table):
    organisation_name = Name()
    role_names = Text("Roles", orderable=False)
    country = Text()
    email = Text()
    state = State()
    created_at = When()


class MembershipTable(Table):
    name = Name(accessor="user__name")
    email = Text(accessor="user__email")
    is_admin = YesNo()


class InvitationTable(Table):
    email = Name()
    organisation = Text()
    is_admin = YesNo()
    state = State()
    expires_at = When()
