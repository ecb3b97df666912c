from core.actor import Actor
from core.web.fields import euros
from core.web.forms import ActionForm, reason
from registry.queries.mechanisms import periods
from settlement.models import CostBudget

_FIGURES = ("operational", "investment", "description")


class BudgetForm(ActionForm):
    from_model = CostBudget, ("period", *_FIGURES)

    def prepare(self, actor: Actor) -> None:
        abroad = periods(actor).exclude(mechanism__zone__control_areas__tso=actor.party)
        self.choose_from("period", abroad.filter(mechanism__open_to_foreign=True))


class RevisionForm(ActionForm):
    from_model = CostBudget, _FIGURES


class AmountForm(ActionForm):
    amount = euros(label="What the mechanism should bear")
    opinion = reason("On the amount, and on how it should be covered.")


class CoverageForm(ActionForm):
    coverage = reason(
        "How the mechanism covers them. It must not touch the grid tariffs of the TSO's country."
    )


class ActualForm(ActionForm):
    actual = euros(label="Costs incurred")


class ReimbursementForm(ActionForm):
    amount = euros()


class RecoveryForm(ActionForm):
    amount = euros(label="Amount allowed")
    means = reason("Such as grid tariffs.")
