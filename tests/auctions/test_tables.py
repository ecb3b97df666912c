"""The solver's tables, against sums that are taken one pair at a time."""

import random

import numpy as np
import pytest

from auctions.rules.exact.chains import Chain, Step, tied_table
from auctions.rules.exact.dense import dense_sums
from auctions.rules.exact.tables import leaf
from auctions.rules.exact.type_c import Premium, useful_sums


def random_table(rng, name):
    """Scattered totals, or straight lines. Its one lump names the column."""
    totals = sorted(rng.sample(range(400), rng.choice([1, 5, 60, 380])))
    slope, start = rng.randint(-9, 9), rng.randint(0, 50)
    losses = [rng.randint(0, 5000) for _ in totals]
    if rng.random() < 0.6:
        totals = totals if rng.random() < 0.5 else list(range(start, rng.randint(51, 3000)))
        losses = [abs(slope * (kw - 100)) for kw in totals]
    kinds, violations = rng.choice([1, 1, 3]), rng.choice([1, 1, 3])
    columns = [
        [kw, rng.randrange(kinds), rng.randrange(violations), loss, 0]
        for kw, loss in zip(totals, losses, strict=True)
    ]
    return leaf(np.array(columns, np.int64).T, lambda kw: [(name, kw)])


@pytest.mark.parametrize("seed", range(60))
def test_dense_sums_have_the_best_of_each_total_and_know_its_parts(seed):
    rng = random.Random(seed)
    small, large = sorted((random_table(rng, name) for name in "AB"), key=len)
    low_kw, most_loss = rng.randint(0, 500), rng.choice([300, 4000, 10**9])
    window = low_kw, low_kw + rng.choice([0, 20, 3000])
    sums = (small.values[:, :, None] + large.values[:, None, :]).reshape(5, -1)
    sums = sums[:, (sums[0] >= window[0]) & (sums[0] <= window[1])]
    sums = sums[:, np.lexsort(sums[3::-1])]
    best = sums[:, np.unique(sums[0] * 10 + sums[1], return_index=True)[1]]

    found = dense_sums(small, large, window, most_loss, 10**12)
    assert found.values.tolist() == best[:, best[3] <= most_loss].tolist()
    for column in rng.sample(range(len(found)), min(len(found), 5)):
        kw = dict(found.taken(column))
        parts = [
            each.values[:, each.values[0] == kw[each.trace(0)[0][0][0]]] for each in (small, large)
        ]
        assert sum(parts)[:, 0].tolist() == found.values[:, column].tolist()


@pytest.mark.parametrize("seed", range(30))
def test_tied_chains_reach_every_subset_sum_and_no_other(seed):
    rng, chains, reached = random.Random(seed), [], {0}
    for number in range(rng.randint(1, 6)):
        lump_kw, flexible_kw = rng.randint(20, 300), rng.choice([0, 0, 1, 7])
        steps = [Step(number, lump_kw, False, False, 0, 0)]
        steps += [Step(-1, flexible_kw, True, False, 0, 0)] * bool(flexible_kw)
        chains.append(Chain(tuple(steps)))
        own = (0, *range(lump_kw, lump_kw + flexible_kw + 1))
        reached = {kw + more_kw for kw in reached for more_kw in own}
    table = tied_table(chains, (30, 700))
    assert table.values[0].tolist() == sorted(kw for kw in reached if 30 <= kw <= 700)
    for column, kw in enumerate(table.values[0]):
        taken = [chains[number] for number in table.taken(column)]
        assert sum(each.steps[0].kw for each in taken) <= kw <= sum(each.kw for each in taken)


@pytest.mark.parametrize("seed", range(30))
def test_type_c_is_kept_only_where_it_is_cheaper_than_every_way_with_less(seed):
    rng = random.Random(seed)
    others, type_c = random_table(rng, "A"), random_table(rng, "C")
    others.values[1:3], type_c.values[2], type_c.values[1] = 0, 0, type_c.values[0]
    premium, window = Premium(rng.randint(-5, 30), keeps_equals=seed % 2 == 0), (350, 380)
    loss_of, expected = dict(others.values[[0, 3]].T.tolist()), []
    for total_kw in range(window[0], window[1] + 1):
        least = float("inf")
        for kw, loss in type_c.values[[0, 3]].T.tolist():
            cost = loss_of.get(total_kw - kw, float("inf")) + loss + premium.per_kw * kw
            if cost < least + premium.keeps_equals:
                expected.append([total_kw, kw, 0, loss_of[total_kw - kw] + loss, 0])
                least = cost
    assert useful_sums(others, type_c, window, premium, 10**12).values.T.tolist() == expected
