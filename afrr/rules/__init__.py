"""The Nordic aFRR capacity market as pure functions.

NMR is the Nordic aFRR Capacity Market Rules. CZC is the Nordic methodology for market-based
allocation of cross-zonal capacity (2020), whose Article 6 was amended in 2023.
"""

RULE_VERSION = "1"
