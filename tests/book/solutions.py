"""A right solution of each assignment. An option turns it into a mistake that students make.

This file is in neither the wheel nor the site.
"""

import numpy as np


def bisect(supply, short, low, high, steps=60):
    """The prices on each side of the one at which `supply` stops being `short`."""
    for _ in range(steps):
        price = (low + high) / 2
        low, high = (price, high) if short(supply(price)) else (low, price)
    return low, high


def columns(units, names):
    return (units[name].to_numpy() for name in names.split())


def lossless(units, demand, *, limits=True, two=2, top=None, steps=60, share=True, refuse=True):
    pmin, pmax, c1, c2 = columns(units, "pmin pmax c1 c2")
    if refuse and not pmin.sum() <= demand <= pmax.sum():
        raise ValueError("no dispatch meets this demand")

    def supply(price):
        curved = (price - c1) / np.where(c2 > 0, two * c2, 1)
        power = np.where(c2 > 0, curved, np.where(price > c1, pmax, pmin))
        return power.clip(pmin, pmax) if limits else power

    top = top or (c1 + 2 * c2 * pmax).max() + 1
    low, high = bisect(supply, lambda power: power.sum() < demand, 0, top, steps)
    less, more = supply(low), supply(high)
    if share and more.sum() > less.sum():
        return less + (more - less) * (demand - less.sum()) / (more - less).sum(), high
    return more, high


def lossy(units, B, B0, B00, demand, *, slope=lambda B, B0, P: 2 * B @ P + B0, cover=1):
    pmin, pmax, c1, c2 = columns(units, "pmin pmax c1 c2")

    def supply(price):
        power = pmin
        for _ in range(40):
            power = ((price * (1 - slope(B, B0, power)) - c1) / (2 * c2)).clip(pmin, pmax)
        return power

    def short(power):
        return power.sum() < demand + cover * (power @ B @ power + B0 @ power + B00)

    _, price = bisect(supply, short, 0, 2 * (c1 + 2 * c2 * pmax).max(), 30)
    return supply(price), price


def repair(power, pmin, pmax, demand):
    power = power.clip(pmin, pmax)
    missing = demand - power.sum(axis=1, keepdims=True)
    room = np.where(missing > 0, pmax - power, power - pmin)
    return power + missing * room / room.sum(axis=1, keepdims=True)


def swarm(cost, pmin, pmax, demand, budget, rng, *, size=100, repair=repair):
    power = repair(rng.uniform(pmin, pmax, (size, len(pmin))), pmin, pmax, demand)
    speed, own, own_cost = np.zeros_like(power), power.copy(), cost(power)
    for inertia in np.linspace(0.9, 0.4, budget // size - 1):
        pulls = 2 * rng.random((2, *power.shape))
        leader = own[own_cost.argmin()]
        speed = inertia * speed + pulls[0] * (own - power) + pulls[1] * (leader - power)
        speed = speed.clip((pmin - pmax) / 2, (pmax - pmin) / 2)
        power = repair(power + speed, pmin, pmax, demand)
        costs = cost(power)
        better = costs < own_cost
        own[better], own_cost[better] = power[better], costs[better]
    return own[own_cost.argmin()]


def random_search(cost, pmin, pmax, demand, budget, rng):
    power = repair(rng.uniform(pmin, pmax, (budget, len(pmin))), pmin, pmax, demand)
    return power[cost(power).argmin()]


def bound(units, demand, price, *, step=0.002, margin=1, ripple=np.abs):
    """A grid, less the most that the curve can fall between two of its points."""
    total = price * demand
    for unit in units.itertuples():
        power = np.linspace(unit.pmin, unit.pmax, int((unit.pmax - unit.pmin) / step) + 2)
        cost = unit.c0 + unit.c1 * power + unit.c2 * power**2
        cost += ripple(unit.e * np.sin(unit.f * (unit.pmin - power)))
        ends = unit.c1 + 2 * unit.c2 * power[[0, -1]] - price
        steepest = np.abs(ends).max() + unit.e * unit.f
        # At a price far from every slope the curve is monotonic, and the grid has its ends.
        monotonic = ends.min() > unit.e * unit.f or ends.max() < -unit.e * unit.f
        total += (cost - price * power).min() - (0 if monotonic else margin * steepest * step / 2)
    return total


def faults(units, B, demand, power, cost, *, tolerance=0.05, edge=0.05):
    u = units
    ripple = np.abs(u.e * np.sin(u.f * (u.pmin - power)))
    broken = {
        "balance": abs(power.sum() - power @ B @ power - demand) > tolerance,
        "limit": (np.maximum(u.pmin - power, power - u.pmax) > edge).any(),
        "ramp": (np.maximum(u.p0 - u.ramp_down - power, power - u.p0 - u.ramp_up) > edge).any(),
        "zone": (np.minimum(power - u.zone_start, u.zone_end - power) > edge).any(),
        "cost": abs((u.c0 + u.c1 * power + u.c2 * power**2 + ripple).sum() - cost) > 1,
    }
    return {word for word, found in broken.items() if found}
