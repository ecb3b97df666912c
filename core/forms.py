from core.actor import Actor
from core.models import ApiToken, Border, ControlArea, Organisation, Role, Zone
from core.web.fields import WholeField
from core.web.forms import ActionForm


class TokenForm(ActionForm):
    from_model = ApiToken, ("name",)
    days = WholeField(label="Days until it expires", initial=90)


class ZoneForm(ActionForm):
    from_model = Zone, ("code", "name", "country", "timezone")


class ZoneNameForm(ActionForm):
    from_model = Zone, ("name",)


class ControlAreaForm(ActionForm):
    from_model = ControlArea, ("name", "zone", "country", "tso")

    def prepare(self, actor: Actor) -> None:
        self.choose_from("tso", Organisation.objects.having(Role.TSO))


class ControlAreaChangeForm(ActionForm):
    from_model = ControlArea, ("name", "tso")
    prepare = ControlAreaForm.prepare


class BorderForm(ActionForm):
    from_model = Border, ("start", "end")
