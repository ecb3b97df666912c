from afrr import lists, models, serializers
from afrr.forms import setup as forms
from afrr.operations import limits, providers, setup, terms
from afrr.queries import records
from core.models import Role
from core.resources import CREATE, EDIT, Action, Resource
from core.web.forms import ReasonForm

PARTIES = (Role.BSP, Role.TSO, Role.NRA)
OVERSEERS = (Role.TSO, Role.NRA)

MARKETS = Resource(
    models.ReserveMarket,
    "afrr/markets",
    "The market",
    records.markets,
    lists.MarketTable,
    serializers.MarketSerializer,
    roles=(*PARTIES, Role.REGISTRY),
    intro=(
        "The TSOs buy automatic frequency restoration reserve (aFRR) here, each day for the next."
    ),
    empty="The registry operator founds the market, and names the TSO that operates it.",
    on_list=(
        Action(
            CREATE,
            "Found the market",
            setup.found_market,
            forms.MarketForm,
            done="Its operator can now add zones, borders and terms.",
        ),
    ),
    on_one=(
        Action(EDIT, "Change", setup.change_market, forms.MarketForm),
        Action(
            "announce",
            "Announce market-based allocation",
            terms.announce_go_live,
            forms.GoLiveForm,
            intro=(
                "The Methodology's Art. 4 asks for this three months ahead. Send it to ENTSO-E's"
                " website too."
            ),
            done="It is published.",
            final=True,
        ),
    ),
)

ZONES = Resource(
    models.ReserveZone,
    "afrr/zones",
    "Zones",
    records.zones,
    lists.ZoneTable,
    serializers.ZoneSerializer,
    roles=PARTIES,
    intro="The zones in which reserve is bought, each with its connecting TSO.",
    empty="The market's operator adds its zones, from those that the registry operator keeps.",
    search=("code", "eic", "tso__name"),
    on_list=(Action(CREATE, "Add a zone", setup.add_zone, forms.ZoneForm, final=True),),
    on_one=(Action(EDIT, "Change", setup.change_zone, forms.ZoneChangeForm),),
)

BORDERS = Resource(
    models.ReserveBorder,
    "afrr/borders",
    "Borders",
    records.borders,
    lists.BorderTable,
    serializers.BorderSerializer,
    roles=PARTIES,
    intro="Each direction of a border has its own capacity and default limit.",
    empty="The market's operator adds the borders over which reserve may be exchanged.",
    search=("start__code", "end__code"),
    on_list=(
        Action(
            CREATE,
            "Add a border",
            setup.add_border,
            forms.BorderForm,
            intro="It is added in both directions.",
            final=True,
        ),
    ),
    on_one=(
        Action(
            "raise",
            "Raise the default limit",
            limits.raise_default,
            forms.DefaultLimitForm,
            intro=(
                "By 2 points, up to 20%, where a structural shortage of bids has made this border"
                " need more."
            ),
            done="It is announced, and the regulators are told.",
            final=True,
        ),
        Action(
            EDIT,
            "Set the income key",
            setup.set_income_key,
            forms.IncomeKeyForm,
            intro="For the days whose gate is still to close.",
        ),
    ),
)

TERMS = Resource(
    models.ReserveTerms,
    "afrr/terms",
    "Terms",
    records.terms,
    lists.TermsTable,
    serializers.TermsSerializer,
    roles=PARTIES,
    intro="The timetable and the algorithm's settings.",
    empty=(
        "The operator sets the first terms, once the market has its zones. Trading days then open"
        " by themselves."
    ),
    on_list=(
        Action(
            CREATE,
            "Publish terms",
            terms.set_terms,
            forms.TermsForm,
            intro=(
                "A change to the algorithm needs a month's notice. A new gate closure time needs"
                " four weeks, and a consultation three months ahead."
            ),
            done="They are published.",
        ),
    ),
    on_one=(
        Action(
            "withdraw",
            "Withdraw the terms",
            terms.withdraw_terms,
            ReasonForm,
            offered=lambda each: not each.days.exists(),
            returns_nothing=True,
            final=True,
        ),
    ),
)

CONSULTATIONS = Resource(
    models.Consultation,
    "afrr/consultations",
    "Consultations",
    records.consultations,
    lists.ConsultationTable,
    serializers.ConsultationSerializer,
    roles=PARTIES,
    intro="Providers are consulted before the gate closure time changes.",
    empty="None is recorded. The operator records one before it changes the gate closure time.",
    search=("title",),
    on_list=(
        Action(
            CREATE,
            "Record a consultation",
            terms.record_consultation,
            forms.ConsultationForm,
            done="It is published.",
            final=True,
        ),
    ),
)

PREQUALIFICATIONS = Resource(
    models.Prequalification,
    "afrr/prequalifications",
    "Prequalifications",
    records.prequalifications,
    lists.PrequalificationTable,
    serializers.PrequalificationSerializer,
    roles=PARTIES,
    intro="A provider bids only in zones where it is prequalified, and within these MW.",
    empty="There is none. A zone's TSO prequalifies a provider once it has tested its units.",
    search=("provider__name", "party_code"),
    filters=("zone",),
    on_list=(
        Action(
            CREATE,
            "Prequalify a provider",
            providers.prequalify,
            forms.PrequalificationForm,
            common=True,
        ),
    ),
    on_one=(
        Action(
            EDIT,
            "Change or end",
            providers.change_prequalification,
            forms.PrequalificationChangeForm,
            intro=(
                "Where a gate is still open, the provider's bids in this zone are withdrawn if they"
                " no longer fit."
            ),
        ),
    ),
)
