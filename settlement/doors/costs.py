from core.models import Role
from core.resources import CREATE, EDIT, Action, Resource
from settlement import lists, serializers
from settlement.forms import costs as forms
from settlement.models import CostBudget
from settlement.operations import costs
from settlement.queries.revenue import budgets

BUDGETS = Resource(
    CostBudget,
    "cost-budgets",
    "TSOs' costs",
    budgets,
    lists.BudgetTable,
    serializers.BudgetSerializer,
    roles=(Role.TSO, Role.OPERATOR, Role.NRA),
    intro=(
        "What it costs a TSO to register and check units for a mechanism abroad. The mechanism"
        " bears what both NRAs agree, and the rest can be recovered at home (Art. 3)."
    ),
    empty="No budget yet. The TSO where the capacity stands notifies one.",
    search=("tso__name", "period__name", "period__mechanism__code"),
    filters=("period",),
    on_list=(
        Action(
            CREATE,
            "Notify a budget",
            costs.notify_budget,
            forms.BudgetForm,
            done="Both NRAs have been told.",
        ),
    ),
    on_one=(
        Action(
            EDIT,
            "Revise the budget",
            costs.revise_budget,
            forms.RevisionForm,
            offered=lambda each: not each.borne,
        ),
        Action(
            "state-amount",
            "State an amount",
            costs.state_amount,
            forms.AmountForm,
            intro="It is agreed, for good, once both NRAs have stated the same.",
            offered=lambda each: not each.borne,
        ),
        Action(
            "coverage",
            "Specify the coverage",
            costs.specify_coverage,
            forms.CoverageForm,
            overwrites=True,
            offered=lambda each: bool(each.borne),
        ),
        Action(
            "actual",
            "Report the costs incurred",
            costs.report_actual,
            forms.ActualForm,
            overwrites=True,
            offered=lambda each: each.allowed_at_home is None,
        ),
        Action(
            "reimburse",
            "Record a reimbursement",
            costs.reimburse,
            forms.ReimbursementForm,
            offered=lambda each: bool(each.coverage) and each.reimbursed < each.borne.by_mechanism,
            final=True,
        ),
        Action(
            "allow",
            "Allow recovery at home",
            costs.allow_recovery,
            forms.RecoveryForm,
            offered=lambda each: bool(
                each.actual and each.borne and each.borne.recoverable_at_home
            ),
        ),
    ),
)
