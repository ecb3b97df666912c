"""Countries of the European power system, by ISO 3166 code."""

COUNTRIES = {
    "AL": "Albania", "AT": "Austria", "BE": "Belgium", "BA": "Bosnia and Herzegovina",
    "BG": "Bulgaria", "HR": "Croatia", "CY": "Cyprus", "CZ": "Czechia", "DK": "Denmark",
    "EE": "Estonia", "FI": "Finland", "FR": "France", "GE": "Georgia", "DE": "Germany",
    "GB": "Great Britain", "GR": "Greece", "HU": "Hungary", "IS": "Iceland", "IE": "Ireland",
    "IT": "Italy", "XK": "Kosovo", "LV": "Latvia", "LT": "Lithuania", "LU": "Luxembourg",
    "MT": "Malta", "MD": "Moldova", "ME": "Montenegro", "NL": "Netherlands",
    "MK": "North Macedonia",
    "XI": "Northern Ireland",  # the EU's code: it has its own TSO and regulator, within the SEM
    "NO": "Norway", "PL": "Poland", "PT": "Portugal", "RO": "Romania", "RS": "Serbia",
    "SK": "Slovakia", "SI": "Slovenia", "ES": "Spain", "SE": "Sweden", "CH": "Switzerland",
    "TR": "Türkiye", "UA": "Ukraine",
}  # fmt: skip


def country_choices() -> dict[str, str]:
    """A function, so that a new country needs no migration."""
    return COUNTRIES
