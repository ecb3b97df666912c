"""Every URL, as every role, a rival of that role and a stranger, against one table.

The objects are those of `one_of_each`: a Greek provider's CMU, contracted in MK.
"""

import re
from types import SimpleNamespace

import pytest
from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse
from django.utils.html import escape

from core.sections import resources
from reports import catalogue
from tests.support.everything import one_of_each
from tests.support.world import PARTIES

ALL = " ".join([*PARTIES, "receiver", "acer_other", "bsp_two"])
PROVIDERS, TSOS = "provider rival home receiver", "tso_gr tso_mk tso_bg"
OPERATORS, NRAS, RCCS = "operator operator_gr", "nra_mk nra_gr nra_bg", "rcc rcc_other"
MARKET = f"{PROVIDERS} {TSOS} {OPERATORS} {NRAS}"
BIDDING = f"{PROVIDERS} {OPERATORS} {NRAS}"
STUDYING = f"{RCCS} {TSOS} {NRAS}"
CONCERNED = "provider tso_gr operator nra_mk nra_gr"
PRICED = "provider operator nra_mk nra_gr"
ACCOUNT = "provider operator nra_mk"
WRITERS = "provider tso_gr operator"
BSPS, NORDIC_TSOS = "bsp bsp_two", "tso_gr tso_bg"  # tso_bg operates the aFRR market
RESERVE, WATCHING, OVERSEERS = (
    f"{BSPS} {TSOS} {NRAS}",
    f"{TSOS} {NRAS}",
    f"{NORDIC_TSOS} nra_gr nra_bg",
)

# Kind: who has its list, who sees the one object, and who may do what.
RESOURCES = {
    "zone": (ALL, ALL, {"new europe edit delete": "registry"}),
    "controlarea": (ALL, ALL, {"new edit delete": "registry"}),
    "border": (ALL, ALL, {"new edit delete": "registry"}),
    "organisation": (
        ALL,
        "provider registry",
        {"new edit replace-admin suspend lift-suspension delete": "registry"},
    ),
    "accessrequest": ("registry", "registry", {"decide": "registry"}),
    "membership": (ALL, "provider", {"edit remove rename": "provider"}),
    "invitation": (ALL, "provider registry", {"new": ALL, "resend revoke": "provider registry"}),
    "apitoken": (ALL, "provider", {"new": ALL, "revoke rename": "provider"}),
    "notice": (ALL, "provider", {"read-all": ALL, "mark-read": "provider"}),
    "job": (ALL, "operator", {"cancel": "operator"}),
    "bulkaction": (ALL, "provider", {"confirm again csv xlsx": "provider"}),
    "mechanism": (
        ALL,
        ALL,
        {"new": OPERATORS, "edit delete add-period add-area announce-stress": "operator"},
    ),
    "deliveryperiod": (
        ALL,
        ALL,
        {"edit delete derating derating-table": "operator", "derating-sheet": ALL},
    ),
    "locationalarea": (ALL, ALL, {"edit delete": "operator"}),
    "stressevent": (ALL, ALL, {"edit withdraw": "operator"}),
    "unit": (
        MARKET,
        CONCERNED,
        {
            "new submit-drafts bulk-submit bulk-cmus": PROVIDERS,
            "bulk-decide bulk-verify": TSOS,
            "edit submit discard attach contest sell": "provider",
            "decide verify": "tso_gr",
            "write": WRITERS,
        },
    ),
    "unitversion": (MARKET, CONCERNED, {}),
    "document": (MARKET, CONCERNED, {"download": CONCERNED, "remove rename": "provider"}),
    "unitimport": (
        PROVIDERS,
        "provider",
        {
            "new own-units template-csv template-xlsx": PROVIDERS,
            "edit words header import discard": "provider",
        },
    ),
    "move": (
        f"{MARKET} registry",
        "provider",
        {
            "new": f"{PROVIDERS} {TSOS} {OPERATORS} registry",
            "template registry": f"{MARKET} registry",
            "confirm rows discard": "provider",
        },
    ),
    "cmu": (MARKET, CONCERNED, {"new bulk-apply": PROVIDERS, "rename": "provider"}),
    "application": (
        MARKET,
        CONCERNED,
        {
            "new bulk-apply-again": PROVIDERS,
            "bulk-prequalify": OPERATORS,
            "resubmit apply-again withdraw contest": "provider",
            "prequalify correct record-obligation": "operator",
            "write": WRITERS,
        },
    ),
    "obligation": (
        MARKET,
        CONCERNED,
        {"contest trade": "provider", "correct void": "operator", "write": WRITERS},
    ),
    "commitmententry": (MARKET, CONCERNED, {}),
    "movement": (f"{MARKET} {RCCS}", f"{CONCERNED} tso_mk", {}),
    "verification": (f"{OPERATORS} {NRAS}", "operator nra_mk", {"new": f"{OPERATORS} {NRAS}"}),
    "trade": (
        BIDDING,
        f"{PRICED} receiver",
        {"answer": "receiver", "decide": "operator", "withdraw": "provider"},
    ),
    "plantsale": (
        f"{PROVIDERS} {TSOS} {NRAS}",
        "provider receiver tso_gr nra_gr",
        {"answer": "receiver", "decide": "tso_gr", "withdraw": "provider"},
    ),
    "holding": (
        MARKET,
        f"{CONCERNED} tso_mk",
        {"transfer return": "provider", "reclaim": "operator"},
    ),
    "transfer": (
        MARKET,
        f"{CONCERNED} receiver",
        {
            "answer": "receiver",
            "decide": "operator",
            "withdraw": "provider",
            "contest": "provider receiver",
            "write": "provider receiver operator",
        },
    ),
    "message": (MARKET, "provider tso_gr", {"reply": "provider tso_gr"}),
    "contest": (
        MARKET,
        "provider operator nra_gr",
        {
            "rule": "nra_gr",
            "remedy": "operator",
            "withdraw": "provider",
            "write": "provider operator nra_gr",
        },
    ),
    "study": (
        STUDYING,
        STUDYING,
        {
            "upload import": f"{RCCS} {TSOS}",
            "approve target-years rename": "rcc",
            "replay": STUDYING,
        },
    ),
    "simulation": (
        STUDYING,
        STUDYING,
        {"start again": f"{RCCS} {TSOS}", "rename": "rcc", "replay": STUDYING},
    ),
    "zoneresult": (STUDYING, STUDYING, {}),
    "contribution": (STUDYING, STUDYING, {}),
    "recommendation": (STUDYING, f"{RCCS} tso_mk nra_mk nra_gr", {"issue": RCCS, "set": "tso_mk"}),
    "entrycapacity": (f"{MARKET} {RCCS}", f"{MARKET} {RCCS}", {"release": "operator"}),
    "auction": (
        MARKET,
        MARKET,
        {
            "new": OPERATORS,
            "offer upload-offers offer-sheet bid": PROVIDERS,
            "edit open close postpone publish clear cancel sell rename delete": "operator",
            "approve send-back grant": "nra_mk",
            "replay what-if": "operator nra_mk",
        },
    ),
    "concession": (BIDDING, "provider operator nra_mk", {}),
    "offer": (BIDDING, "provider operator nra_mk", {"revise withdraw": "provider"}),
    "entrybid": (BIDDING, "provider", {}),
    "whatif": (f"{OPERATORS} {NRAS}", "nra_mk", {"replay rename": "nra_mk"}),
    "clearing": (MARKET, MARKET, {}),
    "pairoutcome": (BIDDING, "provider operator nra_mk", {}),
    "availabilitycheck": (MARKET, CONCERNED, {"new upload": TSOS, "correct withdraw": "tso_gr"}),
    "checkterms": (MARKET, MARKET, {"new": OPERATORS, "edit": "operator"}),
    "plannedcheck": (MARKET, CONCERNED, {"report": "tso_gr"}),
    "checkfile": (f"{TSOS} {NRAS}", "tso_gr nra_gr", {}),
    "outagefile": (
        f"{TSOS} {NRAS}",
        "tso_gr",
        {"upload": TSOS, "confirm discard csv xlsx": "tso_gr"},
    ),
    "exemption": (
        MARKET,
        CONCERNED,
        {"new": PROVIDERS, "bulk-decide": OPERATORS, "decide": "operator", "withdraw": "provider"},
    ),
    "suspension": (MARKET, MARKET, {"new": TSOS, "edit withdraw": "tso_gr"}),
    "paymentterms": (MARKET, MARKET, {"new": OPERATORS}),
    "settlementrun": (
        f"{OPERATORS} {NRAS}",
        "operator nra_mk",
        {"new": OPERATORS, "payments-csv payments-xlsx": "operator"},
    ),
    "settlementdraft": (OPERATORS, "operator", {"issue discard xlsx": "operator"}),
    "account": (MARKET, ACCOUNT, {"csv xlsx": ACCOUNT}),
    "accountstatement": (BIDDING, ACCOUNT, {"pay": "operator", "csv xlsx": ACCOUNT}),
    "posting": (MARKET, ACCOUNT, {"void": "operator"}),
    "share": (f"{TSOS} {OPERATORS} {NRAS}", "tso_gr operator nra_mk nra_gr", {"pay": "operator"}),
    "bankfile": (OPERATORS, "operator", {"import": OPERATORS}),
    "referenceprice": (MARKET, MARKET, {"upload": OPERATORS}),
    "referencepricefile": (MARKET, MARKET, {}),
    "statement": (BIDDING, PRICED, {"pay": "operator", "csv xlsx replay": PRICED}),
    "payment": (BIDDING, PRICED, {"void": "operator"}),
    "termination": (BIDDING, PRICED, {"new": OPERATORS, "reverse": "operator"}),
    "costbudget": (
        f"{TSOS} {OPERATORS} {NRAS}",
        "tso_gr operator nra_mk nra_gr",
        {
            "new": TSOS,
            "edit actual": "tso_gr",
            "state-amount": "nra_mk nra_gr",
            "coverage": "nra_mk",
            "reimburse": "operator",
            "allow": "nra_gr",
        },
    ),
    "revenuesplit": (
        f"{TSOS} {OPERATORS} {NRAS}",
        "operator tso_mk tso_gr nra_mk nra_gr",
        {"new": OPERATORS, "split-again": "operator"},
    ),
    "reservemarket": (
        f"{RESERVE} registry",
        f"{RESERVE} registry",
        {"new edit": "registry", "announce": "tso_bg"},
    ),
    "reservezone": (RESERVE, RESERVE, {"new edit": "tso_bg"}),
    "reserveborder": (RESERVE, RESERVE, {"new edit": "tso_bg", "raise": NORDIC_TSOS}),
    "reserveterms": (RESERVE, RESERVE, {"new withdraw": "tso_bg"}),
    "consultation": (RESERVE, RESERVE, {"new": "tso_bg"}),
    "prequalification": (RESERVE, "bsp tso_gr nra_gr", {"new": NORDIC_TSOS, "edit": "tso_gr"}),
    "tradingday": (
        RESERVE,
        RESERVE,
        {
            "add-bids replace-bids upload-bids transfer bid-sheet allocation-result": BSPS,
            "demand capacities limits use upload copy curtail": NORDIC_TSOS,
            "domain delay reopen run-again cancel": "tso_bg",
            "replay domain-tables": OVERSEERS,
        },
    ),
    "pricefile": (WATCHING, OVERSEERS, {"upload enter": NORDIC_TSOS}),
    "reservebid": (RESERVE, f"bsp {OVERSEERS}", {"revise withdraw": "bsp"}),
    "submission": (
        RESERVE,
        f"bsp {OVERSEERS}",
        {"document": BSPS, "acknowledgement": f"bsp {OVERSEERS}"},
    ),
    "biddingagent": (BSPS, BSPS, {"new": BSPS, "revoke": "bsp"}),
    "obligationtransfer": (RESERVE, BSPS, {"answer": "bsp_two", "withdraw": "bsp"}),
    "curtailment": (WATCHING, OVERSEERS, {"claim": NORDIC_TSOS, "withdraw": "tso_gr"}),
    "handover": (WATCHING, OVERSEERS, {"release": NORDIC_TSOS, "document xlsx csv": OVERSEERS}),
    "release": (WATCHING, OVERSEERS, {"withdraw": NORDIC_TSOS}),
    "firmnesscost": (WATCHING, OVERSEERS, {"decide": "tso_gr"}),
    "reservestatement": (
        RESERVE,
        "bsp tso_bg nra_gr nra_bg",
        {"csv xlsx": "bsp tso_bg nra_gr nra_bg"},
    ),
    "limitrise": (WATCHING, OVERSEERS, {"explain": NORDIC_TSOS}),
    "withholding": (WATCHING, OVERSEERS, {"new": NORDIC_TSOS, "decide": "nra_gr"}),
    "yearlyreport": (WATCHING, OVERSEERS, {"draw-up send": "tso_bg", "xlsx": OVERSEERS}),
}
ANYONE = f"{ALL} stranger"
NAMED, ACER = f"{TSOS} {OPERATORS} {NRAS}", "acer acer_other"
OTHER_ROUTES = {
    "home sign-in sign-up forgot-password confirm-sign-up accept-invitation reset-password": ANYONE,
    "public-results glossary schema docs": ANYONE,
    "afrr-public afrr-result afrr-publication afrr-publication-file": ANYONE,
    "afrr-results afrr-exchanges": ANYONE,
    "afrr-documents": BSPS,
    "demo-mail": "",  # only where the demo's data is loaded
    "second-factor sign-in-code own-data own-data-file": ALL,
    "me password-change switch-organisation sign-out": ALL,
    "reports reports-workbook": f"{NAMED} {ACER}",
}
REPORTS = {
    "entry-capacity obligations availability checking non-availability": NAMED,
    "payments": f"{OPERATORS} {NRAS}",
    "anonymous-obligations anonymous-availability anonymous-entry-capacity": ACER,
}


def lookup(table, name):
    found = [who for names, who in table.items() if name in names.split()]
    assert found, f"“{name}” is not in the table of who may do what."
    return found[0].split()


def routes(patterns, namespace=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            inner = f"{pattern.namespace}:" if pattern.namespace else namespace
            yield from routes(pattern.url_patterns, inner)
        else:
            yield namespace, pattern


def cases(objects):
    """Each request as its method, its URL, who may make it, and to whom it does not exist."""
    for namespace, pattern in routes(get_resolver().url_patterns):
        kind, _, door = pattern.name.partition("-")
        arguments = {
            name: {"suffix": "csv", "secret": "wrong", "slug": "prices"}.get(name)
            for name in pattern.pattern.converters
        }
        view = getattr(pattern.callback, "cls", None)
        methods = (
            [each for each in ("get", "post", "patch") if hasattr(view, each)]
            if view
            else ["get", "post"]
        )

        def url(pattern=pattern, namespace=namespace, arguments=arguments, **values):
            return reverse(namespace + pattern.name, kwargs={**arguments, **values})

        for method in methods:
            if "slug" in arguments and kind == "report":
                for report in catalogue.REPORTS:
                    yield method, url(slug=report.slug), lookup(REPORTS, report.slug), []
            elif kind not in RESOURCES:
                hidden = ANYONE.split() if pattern.name == "demo-mail" else []
                yield method, url(), lookup(OTHER_ROUTES, pattern.name), hidden
            else:
                listers, viewers, doors = RESOURCES[kind]
                door = door.removesuffix("-preview")
                slug = (
                    {("list", "post"): "new", ("detail", "patch"): "edit"}.get((door, method), door)
                    if view
                    else door
                )
                who = (
                    (viewers if "pk" in arguments else listers).split()
                    if slug in ("list", "export", "detail", "history")
                    else lookup(doors, slug)
                )
                hidden = set(ALL.split()) - set(viewers.split()) if "pk" in arguments else []
                yield (
                    method,
                    url(**({"pk": objects[kind].pk} if "pk" in arguments else {})),
                    who,
                    hidden,
                )


def outcome(response):
    if response.status_code == 401 or response.get("Location", "").startswith("/sign-in/?next"):
        return "must sign in"
    return {403: "forbidden", 404: "not found"}.get(
        response.status_code, "allowed" if response.status_code < 500 else "broken"
    )


GROUPS = 4


def test_every_route_is_in_the_table():
    objects = {kind: SimpleNamespace(pk=1) for kind in RESOURCES}
    assert len(list(cases(objects))) > 1000
    assert {each.name for each in resources()} == set(RESOURCES)


@pytest.mark.parametrize(
    "parties", [ANYONE.split()[start::GROUPS] for start in range(GROUPS)], ids=len
)
@pytest.mark.slow
def test_who_may_do_what(world, parties):
    objects, wrong = one_of_each(world), []
    assert set(objects) == set(RESOURCES)
    requests = list(cases(objects))
    for party in parties:
        client = world.client(None if party == "stranger" else party)
        for method, url, who, hidden in requests:
            body = (
                {"organisation": world.members[party].organisation_id}
                if "switch" in url and party != "stranger"
                else {}
            )
            with transaction.atomic():
                response = getattr(client, method)(
                    url, body, **({"content_type": "application/json"} if method == "patch" else {})
                )
                response.getvalue()
                transaction.set_rollback(True)
            if url == "/sign-out/":
                client = world.client(None if party == "stranger" else party)
            expected = (
                "allowed"
                if party in who
                else (
                    "not found"
                    if party in hidden
                    else "must sign in"
                    if party == "stranger"
                    else "forbidden"
                )
            )
            if response.status_code != 405 and outcome(response) != expected:
                wrong.append(f"{party}: {method} {url} is {outcome(response)}, not {expected}")
    assert wrong == []


@pytest.mark.slow
def test_lists_exports_and_form_choices_show_nothing_of_another_party(world):
    objects = one_of_each(world)
    for kind, (listers, viewers, _) in RESOURCES.items():
        for party in set(listers.split()) - set(viewers.split()):
            listed = world.client(party).get(reverse(f"api:{kind}-list")).json()["results"]
            assert objects[kind].pk not in [row["id"] for row in listed], (party, kind)
    marks = re.compile(rf"{objects['cmu'].code}|{objects['unit'].eic}|Org provider\b")
    for party in ("rival", "home", "operator_gr", "tso_bg", "nra_bg", "acer", "bsp"):
        client = world.client(party)
        for method, url, who, _ in cases(objects):
            if method == "get" and party in who and "/public/" not in url:
                assert not marks.search(client.get(url).getvalue().decode(errors="ignore")), (
                    party,
                    url,
                )


def test_each_objects_page_shows_its_history_in_words(world):
    objects = one_of_each(world)
    for kind in [
        "unit",
        "cmu",
        "application",
        "obligation",
        "holding",
        "transfer",
        "trade",
        "plantsale",
        "contest",
        "message",
        "offer",
        "concession",
        "availabilitycheck",
    ]:
        client = world.client("provider")
        events = client.get(reverse(f"api:{kind}-history", args=[objects[kind].pk])).json()[
            "results"
        ]
        assert events, kind
        page = client.get(reverse(f"{kind}-detail", args=[objects[kind].pk])).text
        assert all(escape(event["summary"]) in page for event in events), kind
