from django_tables2 import Table

from core.web.columns import Name, Number, When


class VerificationTable(Table):
    mechanism = Name()
    verified_at = When()
    breaches = Number()
    inherited = Number("Inherited")
