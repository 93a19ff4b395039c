"""Simulates windows outage by outage, with rare outages forced and then weighted back.

From the end of one outage, a time is drawn for a forced one. If a natural outage comes first, it
stands. Otherwise the units of a cut are made to have failed by then. An outage may thus come
about in several ways, and its weight is its true density over the sum of its densities by all of
them (the balance heuristic of multiple importance sampling), so the estimate has no bias. A forced
outage that clashes with the natural failures is dropped, with weight 0.

There are three ways to force one:
- opening: it is in progress at time 0;
- fresh: every unit of the cut fails anew;
- relapse: some of the cut is still down from the last outage, and the rest fails.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from netsla.reliability.sla.cuts import Cuts
from netsla.reliability.sla.guide import Guide
from netsla.reliability.sla.system import Logic, Units, borrowing, stops
from netsla.reliability.sla.timeline import (
    DOWN,
    EVENTS,
    LOGGED,
    Timeline,
    advance,
    begin,
    fail,
    mend,
    pick,
    place_of,
    stopped_between,
    was_down,
)
from netsla.reliability.solver.compiled import Flags, Floats, Ints, kernel

_STEP_EVENTS = 20  # what a guided step costs, in plain events


class Scratch(NamedTuple):
    """Working memory."""

    rung_weights: Floats
    """A rung's chance of being chosen, over the total rate or odds of the cuts at that rung."""
    held_until: Floats
    """For each group: when the failures that outlasted the last outage end."""
    held: Ints
    span_ends: Floats
    span_rates: Floats
    """The rate of relapses in each span between those ends."""
    is_down: Ints
    in_cut: Flags
    """For each group: whether it is part of a cut of the latest outage."""
    lasting: Ints
    """The units of those groups that are still down, and whose repairs are exponential."""
    units: Ints


class Model(NamedTuple):
    """Time runs from 0. The window opens at `minimum_hours`, so that the length of an outage that
    crosses its edge is known."""

    units: Units
    logic: Logic
    cuts: Cuts
    guide: Guide
    line: Timeline
    scratch: Scratch
    minimum_hours: float
    close_hours: float


def scratch_for(cuts: Cuts, guide: Guide, line: Timeline) -> Scratch:
    """Working memory of the right sizes."""
    groups = len(cuts.member_starts)
    return Scratch(
        np.zeros(len(guide.rungs)),
        np.zeros(groups),
        np.zeros(groups, np.int32),
        np.zeros(groups),
        np.zeros(groups),
        np.zeros(groups, np.int32),
        np.zeros(groups, np.bool_),
        np.zeros(len(line.units), np.int32),
        np.zeros(len(line.units), np.int32),
    )


@kernel
def simulate(
    model: Model, random: np.random.Generator, windows: int, levels: Floats, sums: Floats
) -> None:
    """Add to `sums` the count, weight and squared weight of the windows that pass each level."""
    _windows(model, random, windows, levels, sums)


@borrowing
def _windows(
    model: Model, random: np.random.Generator, windows: int, levels: Floats, sums: Floats
) -> None:
    units, logic, _, guide, line, _, minimum, close = model
    for _ in range(windows):
        begin(line, units, random)
        now, downtime, weight, passed = 0.0, 0.0, 1.0, 0
        while passed < len(levels) and now < close:
            if len(guide.rungs):
                start, ratio = _guided_outage(model, random, now, guide.limit_hours - downtime)
                weight *= ratio
            elif now == 0 and stops(logic, line.down_units, line.counts[DOWN]):
                start = 0.0
            else:
                extra = guide.extra_rate
                start = advance(line, units, logic, random, now, close, False, extra, extra)[0]
            if start >= close or weight == 0:
                break
            opens = max(start, minimum)
            enough = max(start + minimum, min(close, opens + 1.001 * (levels[-1] - downtime)))
            rates = guide.extra_rate, guide.summed_extra_rate
            now, ratio = advance(line, units, logic, random, start, enough, True, *rates)
            weight *= ratio
            if now >= start + minimum:
                downtime += max(0.0, min(now, close) - opens)
            while passed < len(levels) and downtime > levels[passed]:
                sums[0, passed] += 1
                sums[1, passed] += weight
                sums[2, passed] += weight * weight
                passed += 1
            if now == enough:
                break


@borrowing
def _guided_outage(
    model: Model, random: np.random.Generator, now: float, need: float
) -> tuple[float, float]:
    """The start of the next outage and its likelihood ratio, which is 0 if there is none."""
    units, logic, cuts, guide, line, scratch, _, close = model
    line.counts[EVENTS] += _STEP_EVENTS
    left = (close - now) / close * (len(guide.quiet) - 1)  # in rows of the tables
    chance = _chance_within(guide.quiet, left, need / guide.limit_hours)
    opening = relapsing = 0.0
    if now == 0:
        odds = _weigh_rungs(guide, guide.summed_cover, left, need, scratch.rung_weights)
        opening = min(0.9, max(guide.caution / 4, odds / (odds + chance)))
        forced = random.random() < opening
        if forced and not _force_fresh(model, random, guide.summed_cover, now, 0.0):
            return close, 0.0
        if forced or stops(logic, line.down_units, line.counts[DOWN]):
            return 0.0, 1 / (1 - opening + opening * _ways(model, now, 0.0)[0])
    spans, lasting, mending = _hold(model, now)
    relapses = _relapses_between(scratch, spans, mending, now, close)
    if relapses > 0:
        again = _chance_within(guide.again, left, need / guide.limit_hours)
        gain = relapses / (1 + relapses * (lasting > 0)) * max(0.0, again - chance)
        relapsing = min(1 - guide.caution, max(guide.caution, gain / (gain + chance)))
    is_relapse = random.random() < relapsing
    if is_relapse:
        due = _relapse_time(scratch, spans, mending, now, random.random() * relapses)
    else:
        due = _fresh_time(guide, random, left, need, chance, close)
    due, extra = min(max(due, now), close), guide.extra_rate
    _redraw(model, random, lasting, due if is_relapse else now)
    start = advance(line, units, logic, random, now, due, False, extra, extra)[0]
    if start >= close:
        return close, 0.0
    then = (close - start) / close * (len(guide.quiet) - 1)
    _weigh_rungs(guide, guide.summed_onset, then, need, scratch.rung_weights)
    if start == due:
        if is_relapse:
            cut = _relapse_rate(cuts, guide, scratch, spans, start, random.random())[1]
            fits = cut >= 0 and _force(model, random, cut, 0, now, start, True)
        else:
            fits = _force_fresh(model, random, guide.summed_onset, now, start)
        if not fits:
            return close, 0.0
    if is_relapse:
        _redraw(model, random, lasting, start)
    fresh_ways, relapse_ways = _ways(model, now, start)
    later, density = _fresh_density(guide, left, then, need, chance, close)
    total = (1 - relapsing) * (later + density * fresh_ways)
    if relapsing and _have_lasted(model, lasting, now):
        to_come = _relapses_between(scratch, spans, mending, start, close)
        total += relapsing * (to_come + relapse_ways) / relapses
    stretch = _stretch(model, random, start, then, need) if now and not fresh_ways else 1.0
    return start, stretch / ((1 - opening) * total)


@borrowing
def _chance(table: Floats, row: int, need: float) -> float:
    """A table's value where `need` is a part of the limit."""
    if need < 0:
        return 1.0
    place = need * (table.shape[1] - 1)
    cell = min(int(place), table.shape[1] - 2)
    return float(table[row, cell] * (cell + 1 - place) + table[row, cell + 1] * (place - cell))


@borrowing
def _chance_within(table: Floats, rows: float, need: float) -> float:
    row = min(int(rows), len(table) - 2)
    below, above = _chance(table, row, need), _chance(table, row + 1, need)
    return below + (above - below) * (rows - row)


@borrowing
def _fresh_time(
    guide: Guide, random: np.random.Generator, left: float, need: float, chance: float, close: float
) -> float:
    """A time such that the chance of none sooner falls as that of passing the limit does."""
    table, part = guide.quiet, need / guide.limit_hours
    if random.random() < guide.caution:
        rows = left * (2 * random.random() - 1)  # half are after the window, so none is forced
    else:
        wanted, low, high = chance * random.random(), 0, len(table) - 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if _chance(table, middle, part) > wanted else (middle, high)
        below, above = _chance(table, low, part), _chance(table, high, part)
        rows = low + (wanted - below) / (above - below) if above > below else low
    return close * (1 - rows / (len(table) - 1))


@borrowing
def _fresh_density(
    guide: Guide, left: float, then: float, need: float, chance: float, close: float
) -> tuple[float, float]:
    """The chance that `_fresh_time` is later than a time, and its density there, an hour."""
    table, part, caution = guide.quiet, need / guide.limit_hours, guide.caution
    row = min(int(then), len(table) - 2)
    slope = _chance(table, row + 1, part) - _chance(table, row, part)
    later = (1 - caution) * _chance_within(table, then, part) / chance
    density = (1 - caution) * slope / chance + caution / (2 * left)
    return later + caution * (left + then) / (2 * left), density * (len(table) - 1) / close


@borrowing
def _gains(guide: Guide, rows: float, need: float, best: float, gains: Floats) -> None:
    """What an outage adds to the chance of passing the limit by outlasting each rung."""
    rungs, row = guide.rungs, max(1, math.ceil(rows))
    for rung in range(len(rungs)):
        value = _chance(guide.after, row, (need - guide.counted[rung]) / guide.limit_hours)
        if guide.counted[rung] and rung + 1 < len(rungs) and rungs[rung] <= need < rungs[rung + 1]:
            value = max(value, (rungs[rung + 1] - need) / (rungs[rung + 1] - rungs[rung]))
        gains[rung] = max(0.0, value - best)
        best = max(best, value)


@borrowing
def _weigh_rungs(guide: Guide, summed: Floats, rows: float, need: float, weights: Floats) -> float:
    """Weigh each rung by its gain over no outage. Gives the gain of all cuts together."""
    without = _chance(guide.quiet, max(1, math.ceil(rows)), need / guide.limit_hours)
    _gains(guide, rows, need, without, weights)
    total = 0.0
    for rung in range(len(weights)):
        weights[rung] *= summed[rung, -1] > 1e-290
        total += weights[rung] * summed[rung, -1]
    blind = guide.caution if total > 1e-290 else 1.0
    scale = (1 - blind) / max(total, 1e-290)
    for rung in range(len(weights)):
        weights[rung] *= scale
    weights[0] += blind / summed[0, -1]
    return total


@borrowing
def _force_fresh(
    model: Model, random: np.random.Generator, summed: Floats, now: float, start: float
) -> bool:
    weights, drawn = model.scratch.rung_weights, random.random()
    for rung in range(len(weights)):
        drawn -= weights[rung] * summed[rung, -1]
        if drawn < 0:
            cut = pick(summed[rung], random.random() * summed[rung, -1])
            return _force(model, random, cut, rung, now, start, False)
    return False


@borrowing
def _force(
    model: Model,
    random: np.random.Generator,
    cut: int,
    rung: int,
    now: float,
    start: float,
    is_relapse: bool,
) -> bool:
    """Have a cut go down at `start` for longer than a rung. False if that clashes with the past."""
    units, logic, cuts, guide, line, scratch, _, _ = model
    groups = cuts.groups[cuts.cut_starts[cut] : cuts.cut_starts[cut + 1]]
    held_after = start if is_relapse else np.inf
    last, total, earliest = -1, 0.0, start
    for group in groups:  # which fails last, by reservoir sampling
        if start > 0 and scratch.held_until[group] <= held_after:
            share = guide.group_onset[rung, group] / guide.group_cover[rung, group]
            total += share
            last = group if random.random() * total < share else last
    for group in groups:
        if scratch.held_until[group] > held_after:
            continue
        if group == last:
            unit = _member(cuts, group, guide.unit_onset[rung], guide.group_onset[rung], random)
        else:
            unit = _member(cuts, group, guide.unit_cover[rung], guide.group_cover[rung], random)
        mttr, span = units.mttr_hours[unit], guide.rungs[rung]
        if units.fixed[unit]:
            age = 0.0 if group == last else random.random() * (mttr - span)
            end = start - age + mttr
        else:
            age = 0.0 if group == last else random.standard_exponential() * mttr
            end = start + span + random.standard_exponential() * mttr
        began = max(0.0, start - age)
        if began < now or was_down(line, unit, began):
            return False
        place = place_of(line, unit)
        if place >= 0:
            mend(line, place)
        fail(line, unit, began, end)
        earliest = min(earliest, began)
    return earliest == start or not stopped_between(line, logic, earliest, start, scratch.units)


@borrowing
def _member(
    cuts: Cuts, group: int, shares: Floats, totals: Floats, random: np.random.Generator
) -> int:
    drawn, unit = random.random() * totals[group], 0
    for at in range(cuts.member_starts[group], cuts.member_starts[group + 1]):
        unit = cuts.members[at]
        drawn -= shares[unit]
        if drawn < 0:
            break
    return unit


@borrowing
def _ways(model: Model, now: float, start: float) -> tuple[float, float]:
    """The weights of all the fresh cuts that could have been forced here, and the relapses."""
    _, _, cuts, _, line, scratch, _, _ = model
    count, fresh, relapses = line.counts[DOWN], 0.0, 0.0
    for at in range(len(scratch.in_cut)):
        scratch.in_cut[at] = False
    for at in range(count):
        scratch.is_down[cuts.group_of[line.down_units[at]]] += 1
    for lead in range(count):
        if line.down_starts[lead] != start:
            continue
        own = cuts.group_of[line.down_units[lead]]
        for holder in range(cuts.holder_starts[own], cuts.holder_starts[own + 1]):
            cut = cuts.holders[holder]
            # At time 0 every unit leads, so a cut is counted at its first group alone.
            if start == 0 and cuts.groups[cuts.cut_starts[cut]] != own:
                continue
            groups = cuts.groups[cuts.cut_starts[cut] : cuts.cut_starts[cut + 1]]
            ways, is_held = 1.0, False
            for group in groups:
                if start > 0 and scratch.held_until[group] > start and scratch.is_down[group]:
                    is_held = True
                else:
                    ways *= scratch.is_down[group]
            if ways:
                relapses += ways * is_held
                fresh += _fresh_ways(model, cut, lead, now, start)
                for group in groups:
                    scratch.in_cut[group] = True
    for at in range(count):
        scratch.is_down[cuts.group_of[line.down_units[at]]] = 0
    return fresh, relapses


@borrowing
def _fresh_ways(model: Model, cut: int, lead: int, now: float, start: float) -> float:
    _, _, cuts, guide, line, scratch, _, _ = model
    own, total = cuts.group_of[line.down_units[lead]], 0.0
    for rung in range(len(guide.rungs)):
        ways, until = scratch.rung_weights[rung], start + guide.rungs[rung]
        if line.down_ends[lead] <= until:
            break
        for place in range(cuts.cut_starts[cut], cuts.cut_starts[cut + 1]):
            if ways and cuts.groups[place] != own:
                lasting = 0
                for at in range(line.counts[DOWN]):
                    if cuts.group_of[line.down_units[at]] == cuts.groups[place]:
                        lasting += line.down_starts[at] >= now and line.down_ends[at] > until
                ways *= lasting
        total += ways * guide.favour[rung, cut]
    return total


@borrowing
def _hold(model: Model, now: float) -> tuple[int, int, float]:
    """Note the groups that are still down, and the rate of relapses until each is mended.

    Gives how many there are, how many units are `lasting`, and the sum of their repair rates.
    Those have no memory, so a relapse may take them to stay down for as long as it needs.
    """
    units, _, cuts, guide, line, scratch, _, _ = model
    for at in range(len(scratch.held_until)):
        scratch.held_until[at] = 0.0
    if now == 0:
        return 0, 0, 0.0
    spans, lasting, mending = 0, 0, 0.0
    for at in range(line.counts[DOWN]):
        unit, end = line.down_units[at], line.down_ends[at]
        line.units[at], line.starts[at], line.ends[at] = unit, line.down_starts[at], end
        group = cuts.group_of[unit]
        if scratch.in_cut[group] and not units.fixed[unit]:
            scratch.lasting[lasting], end = unit, np.inf
            lasting, mending = lasting + 1, mending + 1 / units.mttr_hours[unit]
        if not scratch.held_until[group]:
            scratch.held[spans] = group
            spans += 1
        scratch.held_until[group] = max(scratch.held_until[group], end)
    line.counts[LOGGED] = line.counts[DOWN]  # what was mended can clash with nothing to come
    time = now
    for span in range(spans):
        scratch.span_rates[span] = _relapse_rate(cuts, guide, scratch, spans, time, 1.0)[0]
        soonest = np.inf
        for at in range(spans):
            if time < scratch.held_until[scratch.held[at]] < soonest:
                soonest = scratch.held_until[scratch.held[at]]
        time = scratch.span_ends[span] = min(soonest, model.close_hours)
    return spans, lasting, mending


@borrowing
def _redraw(model: Model, random: np.random.Generator, lasting: int, since: float) -> None:
    """Draw the ends of the `lasting` units' repairs again, given that they last until a time."""
    line = model.line
    for unit in model.scratch.lasting[:lasting]:
        end = since + random.standard_exponential() * model.units.mttr_hours[unit]
        line.down_ends[place_of(line, unit)] = end
        for at in range(line.counts[LOGGED]):
            if line.units[at] == unit:
                line.ends[at] = end


@borrowing
def _have_lasted(model: Model, lasting: int, now: float) -> bool:
    for unit in model.scratch.lasting[:lasting]:
        place = place_of(model.line, unit)
        if place < 0 or model.line.down_starts[place] >= now:
            return False
    return True


@borrowing
def _stretch(
    model: Model, random: np.random.Generator, start: float, rows: float, need: float
) -> float:
    """Draw a relapse's exponential repairs again, longer where that helps. Gives the weight."""
    units, _, cuts, guide, line, scratch, _, _ = model
    gains, lasting, mending, longest = scratch.rung_weights, 0, 0.0, np.inf
    for at in range(line.counts[DOWN]):
        unit = line.down_units[at]
        if scratch.in_cut[cuts.group_of[unit]] and units.fixed[unit]:
            longest = min(longest, line.down_ends[at] - start)
        elif scratch.in_cut[cuts.group_of[unit]]:
            scratch.lasting[lasting] = unit
            lasting, mending = lasting + 1, mending + 1 / units.mttr_hours[unit]
    if not lasting:
        return 1.0
    _gains(guide, rows, need, 0.0, gains)
    rungs, total, span = min(len(gains), pick(guide.rungs, longest) + 1), 0.0, 0.0
    for rung in range(rungs):
        share = gains[rung] * math.exp(-mending * guide.rungs[rung])
        total += share
        span = guide.rungs[rung] if random.random() * total < share else span
    blind = guide.caution if total > 1e-290 else 1.0
    _redraw(model, random, lasting, start if random.random() < blind else start + span)
    shortest, gain = np.inf, 0.0
    for unit in scratch.lasting[:lasting]:
        shortest = min(shortest, line.down_ends[place_of(line, unit)] - start)
    for rung in range(rungs):
        gain += gains[rung] * (guide.rungs[rung] < shortest)
    return 1 / (blind + (1 - blind) * gain / max(total, 1e-290))


@borrowing
def _relapse_rate(
    cuts: Cuts, guide: Guide, scratch: Scratch, spans: int, time: float, drawn: float
) -> tuple[float, int]:
    """The rate at which cuts that are partly held go down, and the cut at a share of it."""
    wanted, total = np.inf, 0.0
    for _ in range(1 if drawn == 1 else 2):
        total = 0.0
        for own in scratch.held[:spans]:
            for holder in range(cuts.holder_starts[own], cuts.holder_starts[own + 1]):
                cut, first, cover, onset = cuts.holders[holder], -1, 1.0, 0.0
                for at in range(cuts.cut_starts[cut], cuts.cut_starts[cut + 1]):
                    group = cuts.groups[at]
                    if scratch.held_until[group] <= time:
                        odds = guide.group_cover[0, group]
                        onset = onset * odds + cover * guide.group_onset[0, group]
                        cover *= odds
                    elif first < 0:
                        first = group
                total += onset if first == own else 0.0
                if total > wanted:
                    return total, cut
        wanted = drawn * total
    return total, -1


@borrowing
def _relapses_between(
    scratch: Scratch, spans: int, mending: float, since: float, until: float
) -> float:
    """The relapses expected in a time, if the `lasting` units are down at its start."""
    total, time = 0.0, since
    for span in range(spans):
        end = min(scratch.span_ends[span], until)
        if end > time:
            hours = -math.expm1(mending * (time - end)) / mending if mending else end - time
            total += scratch.span_rates[span] * math.exp(mending * (since - time)) * hours
            time = end
    return total


@borrowing
def _relapse_time(scratch: Scratch, spans: int, mending: float, now: float, wanted: float) -> float:
    """The time by which so many relapses are expected."""
    time, before = now, 0.0
    for span in range(spans):
        within = _relapses_between(scratch, span + 1, mending, now, np.inf)
        if wanted < within:
            hours = (wanted - before) / scratch.span_rates[span] * math.exp(mending * (time - now))
            return time - math.log1p(-mending * hours) / mending if mending else time + hours
        time, before = scratch.span_ends[span], within
    return time
