from afrr.jobs import benefit, clearing, prices, reports

__all__ = ["benefit", "clearing", "prices", "reports"]
