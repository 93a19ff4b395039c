"""Maintenance strategies, spares and support tiers."""

import math

import costing
import numpy as np
import pytest
from scipy.stats import poisson

from netsla import fixtures
from netsla.reliability.analysis import analyse_services
from netsla.reliability.cost.appraisal import appraise
from netsla.reliability.cost.coverage import coverage_curves
from netsla.reliability.cost.spares import least_stock
from netsla.topology import load


def appraised(study):
    return appraise(study, list(study.services.values()))


@pytest.fixture
def pumps(write_study):
    def study(downtime_cost=0, **values):
        pump = {"mtbf": "4y", "weibull_shape": 3, "repair_cost": 5000, "trip_cost": 300} | values
        data = {
            "equipment": {"pump": pump},
            "nodes": {"A": {"equipment": "pump"}, "B": {"equipment": "pump", "age": "2y"}},
            "links": {"F": {"ends": ["A", "B"], "availability": 1}},
            "services": {"s": {"ends": ["A", "B"], "downtime_cost": downtime_cost}},
            "costs": {"discount_rate": "10%"},
        }
        return load(write_study(data))

    return study


def test_the_best_interval_is_barlow_and_hunters(pumps):
    """With minimal repair, P = η · (c_p / ((β − 1) · c_f))^(1/β)."""
    (found,) = appraised(pumps()).strategies
    scale = 4 * 8760 / math.gamma(1 + 1 / 3)
    assert found.best_interval_hours == pytest.approx(
        scale * (300 / (2 * 5300)) ** (1 / 3), rel=1e-6
    )
    assert (found.verdict, found.by_calendar) == ("pays", None)


def test_the_best_interval_gives_the_least_tco_and_the_saving_shown(pumps):
    values = {"downtime_cost": 900, "service_time": "2h", "repair_hour_cost": 80}
    before = appraised(pumps(**values))
    best = before.strategies[0]
    shorter, at_best, longer = (
        appraised(pumps(**values, service_interval=f"{best.best_interval_hours * factor}h"))
        for factor in (0.98, 1, 1.02)
    )
    assert shorter.ownership.tco > at_best.ownership.tco < longer.ownership.tco
    saving = (best.on_failure - best.at_best_interval) * sum(1.1**-year for year in range(10))
    assert before.ownership.tco - at_best.ownership.tco == pytest.approx(saving, rel=1e-3)
    assert at_best.strategies[0].by_calendar == pytest.approx(best.at_best_interval, rel=1e-3)


@pytest.mark.parametrize(
    ("values", "verdict", "has_interval"),
    [
        ({"weibull_shape": 1, "repair_hour_cost": 9000, "trip_cost": 0}, "no_wear", False),
        ({"weibull_shape": 0.6, "service_interval": "1y"}, "no_wear", False),
        ({"trip_cost": 0}, "service_unpriced", False),
        ({"mtbf": "60y", "trip_cost": 4000}, "does_not_pay", True),
        (
            {"repair_cost": 0, "trip_cost": 0, "service_time": "1h", "service_hour_cost": 9},
            "does_not_pay",
            False,
        ),
        ({"weibull_shape": 50, "mtbf": "9y"}, "pays", True),
    ],
)
def test_verdicts(pumps, values, verdict, has_interval):
    (found,) = appraised(pumps(**values)).strategies
    assert (found.verdict, found.best_interval_hours is not None) == (verdict, has_interval)


@pytest.mark.parametrize("level", [0.01, 0.5, 0.95, 0.999999])
def test_stock_is_one_above_the_poisson_quantile(level):
    means = np.geomspace(1e-6, 1e6, 200)
    assert least_stock(means, level).tolist() == (poisson.ppf(level, means) + 1).tolist()


def test_a_pool_grows_as_its_units_wear(pumps):
    found = appraised(pumps(turnaround="3mo"))
    (pool,) = found.spares
    assert pool.mean_away == pytest.approx(pool.removals / 4)
    assert pool.level_reached == pytest.approx(poisson.cdf(pool.stock - 1, pool.mean_away))
    assert pool.peak_stock > pool.stock
    assert "spares_level 95%" in found.assumptions
    assert appraised(pumps()).spares[0].stock is None


def check_tiers(study, moved_to):
    found = appraised(study).tiers
    assert [each.name for each in found.tiers] == list(study.costs.support)
    for outcome in found.tiers:
        moved = study.with_changes(moved_to(outcome.name))
        services = list(moved.services.values())
        assert outcome.tco == pytest.approx(
            appraise(moved, services, with_tiers=False).ownership.tco
        )
        wanted = [each.repairable for each in analyse_services(moved, services).services]
        assert [each.figure for each in outcome.services] == wanted
    return found


def test_each_tier_gives_what_a_study_on_that_tier_does():
    study = load(fixtures.path("national"), settings=["costs.years=2"])
    types = [name for name, values in study.equipment.items() if "support" in values]
    found = check_tiers(study, lambda tier: {"equipment": {n: {"support": tier} for n in types}})
    downs = [each.services[0].figure.unavailability for each in found.tiers]
    assert len(set(downs)) == 4
    assert downs == sorted(downs, reverse=True)


def test_a_tier_with_no_mttr_gives_units_their_own_again(write_study):
    data = costing.random_study(3) | {"services": {"s": {"ends": ["N0", "N5"], "downtime_cost": 9}}}
    study = load(write_study(data))
    named = [name for name, node in study.nodes.items() if "support" in node.values]
    assert 0 < len(named) < 6
    check_tiers(study, lambda tier: {"nodes": {name: {"support": tier} for name in named}})


def test_tiers_that_no_unit_names_go_to_every_node(write_study):
    text = """
equipment: {psu: {mtbf: 1y, mttr: 99h}, shelf: {parts: [{equipment: psu, count: 2}]}}
nodes: {A: {equipment: shelf}, B: {}, C: {kind: junction, service_interval: 1y, service_time: 1h}}
links: {F: {ends: [A, B]}, G: {ends: [B, C]}}
services: {s: {ends: [A, C], downtime_cost: 3}}
costs: {support: {fast: {yearly_cost: 5, mttr: 1h}}}
"""
    study = load(write_study(text))
    found = check_tiers(study, lambda tier: {"nodes": {name: {"support": tier} for name in "AB"}})
    assert (found.units, found.all_nodes, found.tiers[0].support) == (2, True, 100)
    assert "does not change the mttr of 2 parts" in found.warnings[0]


def test_coverage_curves_pass_through_the_units_own_cost(pumps):
    ownership = appraised(pumps(weibull_shape=1, fault_coverage=0.5, spares_cost=80)).ownership
    curves = coverage_curves(ownership.ledger)
    assert curves.own_cost == pytest.approx(ownership.components[0].total)
    assert np.interp(curves.own_rate, curves.rates, curves.costs[0.5]) == pytest.approx(
        curves.own_cost
    )
