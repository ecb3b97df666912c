"""Codes that people type, such as an EIC. Free of Django."""


def tidy_identifier(code: str) -> str:
    """Its case and spaces do not count."""
    return "".join(code.split()).upper()
