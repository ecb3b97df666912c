"""Every page that a role can reach in the demo: axe-core, and the width of a phone."""

import re
from collections import Counter
from importlib.resources import files

import lxml.html

from core.sections import resources
from tests.support.browser import follow

AXE = (files("axe_playwright_python") / "axe.min.js").read_text()
PHONE, DESK = {"width": 320, "height": 700}, {"width": 1280, "height": 800}
NO_PAGE = re.compile(r"^/(static|api)/|\.(csv|xlsx|xml|json)\b")
OBJECTS_OF_A_KIND = 2  # those in other states lead to other forms
LISTS = {f"/{each.path}/" for each in resources()}
PARTIES = ("provider", "operator", "tso-fr", "rcc", "nra", "acer", "registry", "bsp", "tso-se")


def faults_of(page, impacts=("minor", "moderate", "serious", "critical")):
    page.set_viewport_size(DESK)
    page.evaluate(AXE)
    found = page.evaluate("axe.run({resultTypes: ['violations']})")["violations"]
    faults = [
        f"{each['id']}: {each['nodes'][0]['html'][:100]}"
        for each in found
        if each["impact"] in impacts
    ]
    page.set_viewport_size(PHONE)
    if page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
        faults.append("wider than a phone")
    return faults


def shape_of(document):
    """Its parts, each with what it lies in. A page that has no new one has no new fault."""
    return frozenset(
        (each.getparent().tag, each.tag, each.get("class"), each.get("type"))
        for each in document.find(".//main").iterdescendants("*")
    )


def pages_from_home(page, opened):
    """A role's menus, lists and objects, and each form or download that no role has opened."""
    own, queued = Counter(), {"/"}
    for url in (queue := ["/"]):
        route = re.sub(r"\d+", "N", url.partition("?")[0])
        leads_on = url == "/" or route.removesuffix("N/") in LISTS
        most = OBJECTS_OF_A_KIND if route.endswith("/N/") else 1
        if own[route] >= most or (route in opened and not leads_on):
            continue
        own[route] += 1
        opened.add(route)
        response = page.request.get(url)
        assert response.status == 200, url  # no page leads to what its reader may not use
        if "text/html" in response.headers["content-type"]:
            yield url, (document := lxml.html.fromstring(response.text()))
            for link in (each.partition("#")[0] for each in document.xpath("//a/@href")):
                if link.startswith("/") and link not in queued and not NO_PAGE.search(link):
                    queued.add(link)
                    queue.append(link)


def test_no_page_has_a_fault_of_accessibility_or_is_wider_than_a_phone(page_of):
    opened, shapes, faults = set(), set(), {}
    for party in (None, *PARTIES):
        page = page_of(party)
        for url, document in pages_from_home(page, opened):
            if not (shape := shape_of(document)) <= shapes:
                shapes |= shape
                page.goto(url)
                faults[party, url] = faults_of(page)
    page = page_of("provider")
    page.goto("/units/new/")
    page.get_by_role("button", name="Register a unit").click()
    page.get_by_role("alert").wait_for()
    faults["a form with errors"] = faults_of(page)
    print(f"{len(opened)} kinds of page were opened, and {len(faults)} given to axe-core.")
    assert len(opened) > 250
    assert {where: found for where, found in faults.items() if found} == {}


def test_the_api_reference_has_no_serious_fault(page_of):
    follow(page := page_of(None), "API reference")
    page.locator(".opblock-tag[data-tag=units]").click()
    for operation in ("units_list", "units_new"):
        page.locator(f"#operations-units-{operation} .opblock-summary-control").click()
        page.locator(f"#operations-units-{operation} .responses-table").wait_for()
    assert faults_of(page, ("serious", "critical")) == []


def test_these_checks_find_a_fault(page_of):
    page = page_of(None)
    page.evaluate(
        "document.querySelector('main').insertAdjacentHTML('beforeend', '<input><p>' +"
        " 'W'.repeat(60))"
    )
    assert [each.partition(":")[0] for each in faults_of(page)] == ["label", "wider than a phone"]
