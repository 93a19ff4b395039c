"""Random studies with costs, and each component's lines by the formulas of docs/cost.md.

It takes one component and one year at a time, and shares no code with the cost package.
"""

import math
import random

import numpy as np

YEAR = 8760


def random_study(seed, nodes=6, years=8, types=3):
    """A chain with every law, wear-out, calendars, types and tiers, in plain study data."""
    rng = random.Random(seed)

    def money(*keys):
        return {key: round(rng.uniform(10, 900), 2) for key in keys}

    def upkeep():
        values = money("price", "yearly_cost", "labour_rate", "shipping_cost", "repair_cost")
        values |= money("repair_hour_cost", "service_hour_cost", "trip_cost")
        values |= {"swap_time": "2h", "service_time": f"{rng.randint(1, 9)}h"}
        values |= {"fault_coverage": rng.randint(1, 10) / 10, "intermittent_rate": "2e-05"}
        calendar = rng.choice([None, None, f"{rng.randint(1, 40)}mo", "3mo..14mo", "5h..30h"])
        return values | ({"service_interval": calendar} if calendar else {})

    def equipment():
        law = {"mtbf": f"{rng.randint(2, 60)}y", "mttr": f"{rng.randint(2, 90)}h"}
        law |= {"weibull_shape": rng.choice([0.7, 1, 1.5, 3]), "stress": rng.choice([1, 2])}
        tier = {"support": rng.choice(["fast", "cheap"])} if rng.random() < 0.5 else {}
        return law | upkeep() | money("spares_cost") | tier | {"turnaround": "30d"}

    def node():
        own = {"equipment": f"T{rng.randrange(types)}"} if rng.random() < 0.7 else equipment()
        spares = money("spares_cost") if rng.random() < 0.2 else {}
        return own | spares | {"age": f"{rng.randint(0, 3000)}d"}

    def link(at):
        law = rng.choice([{"cuts_per_year": 0.7}, {"availability": 0.9995}])
        return {"ends": [f"N{at}", f"N{at + 1}"], "mttr": "9h"} | law | upkeep()

    return {
        "equipment": {f"T{at}": equipment() for at in range(types)},
        "nodes": {f"N{at}": node() for at in range(nodes)},
        "links": {f"L{at}": link(at) for at in range(nodes - 1)},
        "costs": {
            "years": years,
            "discount_rate": "7%",
            "discounting": rng.choice(["start", "end"]),
            "operating_hours": rng.choice([8760, 6000]),
            "support": {
                "fast": {"yearly_cost": 900, "mttr": "3h", "repair_cost": 0},
                "cheap": {"yearly_cost": 100},
            },
        },
    }


def hazard(law, hours):
    scale = law.mtbf_hours / law.stress / math.gamma(1 + 1 / law.weibull_shape)
    return (hours / scale) ** law.weibull_shape


_NODES, _WEIGHTS = (each.tolist() for each in np.polynomial.legendre.leggauss(40))


def mean_over(span, function):
    """By Gauss and Legendre's quadrature."""
    low, high = span
    if low == high:
        return function(low)
    points = (low + (high - low) * (node + 1) / 2 for node in _NODES)
    return sum(w * function(point) for w, point in zip(_WEIGHTS, points, strict=True)) / 2


def failing(law, year, hours):
    """Failures a year, and the rate an hour."""
    span = law.service_interval_hours
    if law.kind == "equipment":
        if span:
            rate = mean_over(span, lambda p: hazard(law, p)) / (sum(span) / 2)
        else:
            age = law.age_hours + YEAR * year
            rate = (hazard(law, age) - hazard(law, age - YEAR)) / YEAR
        return hours * rate, rate
    down = law.unavailability or law.cuts_per_year * law.mttr_hours / YEAR
    return YEAR * down / law.mttr_hours, down / (1 - down) / law.mttr_hours


def spares(study):
    """Each element's part of the cost of spares."""
    pools = {}
    for each in study.elements.values():
        alone = each.equipment is None or "spares_cost" in each.own_keys
        pools.setdefault((alone, each.name if alone else each.equipment), []).append(each)
    return {
        each.name: each.values.get("spares_cost", 0) / len(pool)
        for pool in pools.values()
        for each in pool
    }


def lines(study, element, year):
    """All but spares and downtime."""
    law, hours = element.law, study.costs.operating_hours

    def value(key, default=0):
        return element.values.get(key, default)

    failures, rate = failing(law, year, hours)
    removals = value("fault_coverage", 1) * failures + hours * value("intermittent_rate")
    removals = failures if law.kind == "fibre" else removals
    swap = value("labour_rate") * value("swap_time") + value("shipping_cost") + value("repair_cost")
    mend, trips = 1 / law.mttr_hours, failures
    repair = hours * value("repair_hour_cost") * rate / (rate + mend)
    if span := law.service_interval_hours:
        both, period, stop = rate + mend, sum(span) / 2, value("service_time")
        up = mean_over(span, lambda p: mend * p / both + rate * -math.expm1(-both * p) / both**2)
        cycle = value("repair_hour_cost") * (period - up) + value("service_hour_cost") * stop
        repair, trips = hours / (period + stop) * cycle, trips + hours / period
    tier = study.costs.support.get(value("support"))
    return {
        "replacement": removals * swap,
        "repair": repair,
        "transport": trips * value("trip_cost"),
        "support": tier.yearly_cost if tier else 0,
        "direct": value("yearly_cost"),
    }


def tco(study):
    """Of a study with no downtime cost, crews or monitoring."""
    costs, elements = study.costs, study.elements.values()
    total, stock = sum(each.values.get("price", 0) for each in elements), spares(study)
    for year in range(1, costs.years + 1):
        opex = sum(sum(lines(study, each, year).values()) + stock[each.name] for each in elements)
        total += opex / (1 + costs.discount_rate) ** (year - (costs.discounting == "start"))
    return total
