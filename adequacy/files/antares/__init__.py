"""The year-by-year output of Antares Simulator."""
