"""The Nordic aFRR capacity market as pure functions.

NMR is the Nordic aFRR Capacity Market Rules. CZC is the Nordic methodology for market-based
allocation of cross-zonal capacity (2020), whose Article 6 was amended in 2023.
"""

# Add one when the same day could clear differently. A day is cleared by its own version.
RULE_VERSIONS = ("1", "2")
RULE_VERSION = RULE_VERSIONS[-1]
