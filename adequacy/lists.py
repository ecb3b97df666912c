from django_tables2 import Table

from core.web.columns import Name, Number, State, Text, When, YesNo, percent, rounded


class StudyTable(Table):
    name = Name("Study")
    author = Text()
    scenario = Text()
    years = Number("Years")
    approved_on = When()
    created_at = When()
    target_years_text = Text("Target years", orderable=False)


class SimulationTable(Table):
    name = Name("Simulation")
    author = Text()
    years = Number("Years")
    seed = Text()
    calibrated = Text("Calibrated zone", accessor="calibration__zone", orderable=False)
    created_at = When()


class ZoneResultTable(Table):
    zone = Name()
    study = Text()
    scarcity_hours = Number()
    lole_hours = rounded("Hours short in a mean year", 2)


class ContributionTable(Table):
    neighbour = Name("From")
    result = Text("To")
    method = Text()
    mec_mw = Number("Maximum entry capacity (MW)")
    standard_error_mw = Number("Standard error (MW)")
    scarcity_ratio = percent("Scarcity ratio")
    concurrent_stress = percent("Concurrent stress")


class RecommendationTable(Table):
    zone = Name("From")
    period = Text("Into")
    recommended = Number("Recommended (MW)", accessor="contribution__mec_mw")
    set_mw = Number("Set (MW)")
    standard_missed = YesNo("Reliability standard missed")
    state = State()
    issued_at = When()
