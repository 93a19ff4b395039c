"""Certain lower bounds on a service's unavailability, for a million sets of options at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from operator import or_

import numpy as np

from netsla.reliability.blocks import (
    Block,
    Component,
    KofN,
    Mesh,
    Parallel,
    Shared,
    component_names,
    parallel,
    series,
)
from netsla.reliability.design.choices import Masks
from netsla.reliability.design.factoring import failure_terms
from netsla.reliability.design.hull import Hull, Switch, is_routed
from netsla.reliability.flattened import flattened
from netsla.reliability.laws import odds
from netsla.reliability.routing import Route, Router
from netsla.reliability.simplify import simplify
from netsla.reliability.solver.compiled import Floats
from netsla.reliability.solver.strategy import solver_for
from netsla.topology import Element, Model, Service

_ROUNDING = 1e-12  # relative; taken off, so that a bound stays certain
_NEGLIGIBLE = 1e-15  # of a service's unavailability
_MOST_TABLE_BITS = 12
_NUDGE_KM = 1e-6
_MOST_ROUTINGS = 2000


@dataclass(frozen=True)
class Effort:
    """How much work a mesh may take."""

    cases: int
    exact_sets: int
    """Up to this many different sets, its decision diagram is tried, which is exact."""


EFFORTS = (Effort(10_000, 1), Effort(150_000, 64), Effort(2_000_000, 20_000))
_STATES_PER_CASE = 500  # a diagram's states that take as long as one case of factoring


class ServiceBound:
    """Bounds one service over a hull."""

    def __init__(self, hull: Hull, service: Service, model: Model, independent: bool) -> None:
        self._hull, self._service, self._model = hull, service, model
        self._effort, self._negligible = EFFORTS[0], 0.0
        self._fibres = {
            name: switch
            for name, switch in hull.switches.items()
            if not (switch.on and switch.off) and hull.study.elements[name].kind == "fibre"
        }
        self._may_move = is_routed(service) and bool(self._fibres)
        # Where its routes may move: they work only while some path does.
        relaxed = replace(service, protection="restoration") if self._may_move else service
        self._diagram = hull.builder.structure(relaxed, independent).diagram

    def lowest(self, sets: Masks, effort: Effort) -> Floats:
        """For each set, a number that the service's unavailability is certain to reach."""
        self._effort = effort
        bounds, open_sets = np.zeros(len(sets)), np.ones(len(sets), np.bool_)
        for places, diagram in self._routings(sets) if self._may_move else ():
            bounds[places], open_sets[places] = self._block(diagram, sets[places]), False
        if open_sets.any():
            bounds[open_sets] = self._block(self._diagram, sets[open_sets])
        self._negligible = _NEGLIGIBLE * bounds.min()
        return bounds * (1 - _ROUNDING)

    def _down(self, element: Element | None) -> float:
        if element is None or element.law is None:
            return float(element is None)
        return odds(element.law, self._model, self._service.term_hours).down

    def _block(self, block: Block, sets: Masks) -> Floats:
        """U rises with that of each block inside, so lower bounds on those give one on it."""
        if len(sets) > 1 and not self._options(block):
            return np.broadcast_to(self._block(block, sets[:1]), len(sets))
        if type(block) is Component:
            if switch := self._hull.switches.get(block.name):
                return np.where(sets & switch.bit, self._down(switch.on), self._down(switch.off))
            return np.array([self._down(self._hull.study.elements[block.name])])
        if isinstance(block, Mesh | Shared):
            return self._mesh(block, sets)
        inside = (self._block(inner, sets) for inner in block.blocks)
        if isinstance(block, KofN):
            return _too_few(inside, block.needs, len(sets))
        if isinstance(block, Parallel):
            return reduce(np.multiply, inside, np.ones(len(sets)))
        # As 1 − (1 − a)(1 − b), but exactly 1 where either is, and with a small U's digits.
        return reduce(
            lambda a, b: np.where(b == 1, 1.0, a + (1 - a) * b), inside, np.zeros(len(sets))
        )

    def _options(self, block: Block) -> int:
        switches = self._hull.switches
        return reduce(or_, [switches[n].bit for n in component_names(block) if n in switches], 0)

    def _mesh(self, block: Mesh | Shared, sets: Masks) -> Floats:
        flat, effort = flattened(block), self._effort
        if not flat.variables:
            return np.zeros(len(sets))
        distinct, places = np.unique(sets & self._options(block), return_inverse=True)
        diagram = solver_for(flat.problem).diagram if len(distinct) <= effort.exact_sets else None
        if diagram and (len(distinct) - 1) * diagram.states <= effort.cases * _STATES_PER_CASE:
            rows = np.column_stack([self._block(each, distinct) for each in flat.variables])
            return np.array([diagram.evaluate(row, 1 - row)[0] for row in rows])[places]
        always, ever = int(np.bitwise_and.reduce(distinct)), int(np.bitwise_or.reduce(distinct))
        options, tables = zip(*(self._table(v, always, ever) for v in flat.variables), strict=True)
        terms = failure_terms(
            flat.oracle, options, tables, (always, ~ever), effort.cases, self._negligible
        )
        return np.minimum(terms.total(distinct), 1.0)[places]

    def _table(self, variable: Block, always: int, ever: int) -> tuple[int, Floats]:
        """The open options that a variable depends on, and its U under each set of them."""
        options = self._options(variable) & ever & ~always
        if options.bit_count() > _MOST_TABLE_BITS:
            return 0, np.zeros(1)
        sets = np.array([always], np.int64)
        for place in range(options.bit_length()):
            if options >> place & 1:
                sets = np.concatenate([sets, sets | 1 << place])
        return options, self._block(variable, sets)

    def _routings(self, sets: Masks) -> Iterator[tuple[Masks, Block]]:
        """The places of sets that are certain to share their routes, and the diagram of those.

        Routes that are the one best choice among the fibres of all the sets are also the best in
        each set that has them. The other sets are split by the first fibre that they lack.
        """
        waiting = [np.arange(len(sets))]
        for _ in range(_MOST_ROUTINGS):
            if not waiting:
                return
            places = waiting.pop()
            absent = {n for n, s in self._fibres.items() if not _present(s, sets[places]).any()}
            groups = self._sure_routes(absent)
            if groups is None:
                continue
            for name in dict.fromkeys(n for group in groups for route in group for n in route):
                if name in self._fibres:
                    has = _present(self._fibres[name], sets[places])
                    waiting += [places[~has]] * (not has.all())
                    places = places[has]
            element = self._hull.builder.element
            ways = (parallel(series(map(element, route)) for route in group) for group in groups)
            if len(places):
                yield places, simplify(series(ways))

    def _sure_routes(self, absent: set[str]) -> list[list[Route]] | None:
        """The service's routes, or None if a tie or a missing length leaves them in doubt."""
        edges = [
            edge for edge in self._hull.builder.layers.primary.edges if edge.name not in absent
        ]
        lengths = {edge.name: self._hull.study.links[edge.name].length_km for edge in edges}
        if None in lengths.values():
            return None
        hub, *spokes = self._service.ends
        find = Router.disjoint_pair if self._service.protection == "1+1" else Router.shortest
        router, groups = Router(edges, lengths), []
        for spoke in spokes:
            routes = find(router, hub, spoke)
            used = {name for route in routes for name in route[1::2]}
            nudged = lengths | {name: (lengths[name] or 0.0) + _NUDGE_KM for name in used}
            if set(find(Router(edges, nudged), hub, spoke)) != set(routes) or _forks(routes) > 1:
                return None
            groups.append(routes)
        return groups


def _present(switch: Switch, sets: Masks) -> np.typing.NDArray[np.bool_]:
    return np.asarray((sets & switch.bit != 0) == (switch.on is not None))


def _forks(routes: Sequence[Route]) -> int:
    """How often two routes part. After a second time their legs could be paired either way."""
    steps = [dict(list(pairwise(route))[::2]) for route in routes]
    return sum(steps[-1].get(node, link) != link for node, link in steps[0].items()) if steps else 0


def _too_few(units: Iterator[Floats], needs: int, sets: int) -> Floats:
    """The probability that fewer than `needs` of some units work."""
    working = np.zeros((needs, sets))
    working[0] = 1.0
    for down in units:
        working[1:] = working[1:] * down + working[:-1] * (1 - down)
        working[0] *= down
    return np.asarray(working.sum(axis=0))
