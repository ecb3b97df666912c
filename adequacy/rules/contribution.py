"""What a neighbour contributes in each scarcity hour (cross-border rules, Art. 8 and 9)."""

import numpy as np

from adequacy.rules.study import Floats, Grid, Hours, Method


def net_export_mw(grid: Grid, hours: Hours, region: str | None = None) -> Floats:
    """Each zone's net position, over the borders of one region or over all."""
    net = np.zeros_like(hours.ens_mwh)
    for at, border in enumerate(grid.borders):
        if region in (None, border.region):
            net[:, border.start] += hours.flow_mw[:, at]
            net[:, border.end] -= hours.flow_mw[:, at]
    return net


def share_mw(grid: Grid, hours: Hours, zone: int, neighbour: int, region: str) -> Floats:
    """The zone's import, times the neighbour's part of the region's exports (Art. 8(3))."""
    net = net_export_mw(grid, hours, region)
    exports = np.maximum(net, 0)
    all_exports = exports.sum(axis=1)
    part = np.divide(
        exports[:, neighbour], all_exports, out=np.zeros(len(hours)), where=all_exports > 0
    )
    share: Floats = np.maximum(-net[:, zone], 0) * part
    return share


def available_margin_mw(grid: Grid, hours: Hours, neighbour: int) -> Floats:
    """Production less demand, plus imports from the neighbour's own country (Art. 9(3)(a))."""
    margin = hours.margin_mw[:, neighbour].copy()
    same_country = grid.in_country_of(neighbour)
    for at, other, sign in grid.borders_of(neighbour):
        if same_country[other]:
            margin += np.maximum(sign * hours.flow_mw[:, at], 0)
    return np.maximum(margin, 0)


def hourly_contribution_mw(grid: Grid, hours: Hours, zone: int, neighbour: int) -> Floats:
    at, sign = next((at, sign) for at, other, sign in grid.borders_of(zone) if other == neighbour)
    border = grid.borders[at]
    share = share_mw(grid, hours, zone, neighbour, border.region)
    if border.method is Method.FLOW_BASED:
        return share
    exchange = sign * hours.flow_mw[:, at]
    margin = available_margin_mw(grid, hours, neighbour)
    # The margin is a sum of decimals, whose binary noise must not decide between 9(3)(a) and (b).
    within_margin = exchange <= margin + 1e-7
    return np.where(within_margin, exchange, np.minimum(share, margin))
