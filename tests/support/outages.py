"""Invented outage messages, made from the example."""

import re

from tests.conftest import ROOT

EXAMPLE = (ROOT / "examples/outage.xml").read_text()
UNIT_EIC, PLANT_EIC = "00WDEMO00000100O", "00WDEMO00000200K"


def message(
    start, end, *points, mrid="A", revision=1, status="", kind="A80", eic=UNIT_EIC, **swaps
):
    """Points are a position and MW, at 15 minutes. Times are as in 2031-01-15T06:30."""
    text = EXAMPLE.replace("2031-01-15T06:30Z", "<START>").replace("2031-01-15T10:00Z", f"{end}Z")
    listed = "".join(
        f"<Point><position>{at}</position><quantity>{mw}</quantity></Point>" for at, mw in points
    )
    text = re.sub(r"<Point>.*</Point>", listed, text.replace("<START>", f"{start}Z"), flags=re.S)
    swaps = {
        "harbour-2031-01": mrid,
        ">2</revision": f">{revision}</revision",
        ">A80<": f">{kind}<",
        UNIT_EIC if kind == "A80" else PLANT_EIC: eic,
        "<TimeSeries>": f"<docStatus><value>{status}</value></docStatus>" * bool(status)
        + "<TimeSeries>",
        **swaps,
    }
    for old, new in swaps.items():
        text = text.replace(old, new)
    return text.encode()
