"""The frontier method on one graph whose nodes and links fail independently.

A state has a byte for each frontier node: 0 if the node is down, else the slot (from 1) of the
node of its block that stays longest in the frontier, plus 0x80 if the block holds a terminal.
That name is the same however the block arose, so equal states are equal bytes, and nothing is
renumbered when a node leaves. Eight bytes are compared at a time.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from netsla.reliability.solver.compiled import (
    CERTAIN,
    DROPPED,
    FAILED,
    FIRST,
    WORKS,
    Floats,
    Ints,
    States,
    inlined,
    kernel,
)
from netsla.reliability.solver.problem import Problem

MAX_SLOTS = 127
_NODE, _LINK = 0, 1
_MARK = np.uint64(0x80)
_BYTE = np.uint64(0xFF)
_ONES = np.uint64(0x0101010101010101)
_LOW_BITS = np.uint64(0x7F7F7F7F7F7F7F7F)
_MARKS = np.uint64(0x8080808080808080)
_ZERO = np.uint64(0)


class PlainProgram:
    """The steps of a sweep: each node in order, followed by its links to earlier nodes."""

    def __init__(self, problem: Problem, order: Sequence[int]) -> None:
        place = {node: index for index, node in enumerate(order)}
        earlier: list[list[tuple[int, int]]] = [[] for _ in order]
        last_neighbour = list(range(len(order)))
        for a, b, guard, _ in problem.links:
            first, second = place[a], place[b]
            if first > second:
                first, second = second, first
            earlier[second].append((first, guard[0] if guard else CERTAIN))
            last_neighbour[first] = max(last_neighbour[first], second)
        steps = []  # node, other node or -1, variable
        for index, node in enumerate(order):
            steps.append((index, -1, (*problem.nodes[node], CERTAIN)[0]))
            # Links that free a slot go first, so that the widest levels are few.
            earlier[index].sort(key=lambda link: last_neighbour[link[0]])
            steps += [(index, other, variable) for other, variable in earlier[index]]
        self.variables = np.array([variable for _, _, variable in steps], np.int32)
        self._rows, self.slots = _assign_slots(steps, {place[t] for t in problem.terminals})
        self._leaving = _leaving_times(self._rows, min(self.slots, MAX_SLOTS))
        # A node that stays in the frontier only adds a byte to states that differ already.
        self.may_repeat: list[bool] = (
            (self._rows[:, 0] == _LINK) | (self._rows[:, 5] >= 0)
        ).tolist()
        self.words = (self.slots + 7) // 8
        self.nanoseconds_per_state = 20 + 10 * self.words

    def expand(self, level: int, states: States, mass: Floats, least: float) -> tuple[States, Ints]:
        """Each state's successors and two arcs. States with less mass than `least` are dropped."""
        return _expand(states, mass, least, self._rows, self._leaving, level)


def _assign_slots(steps: list[tuple[int, int, int]], terminals: set[int]) -> tuple[Ints, int]:
    leaves: dict[int, int] = {}
    for level, (node, other, _) in enumerate(steps):
        leaves[other], leaves[node] = 2 * level, 2 * level + 1
    slot: dict[int, int] = {}
    free: list[int] = []
    rows: list[int] = []
    slots, last_terminal = 0, max(terminals)
    for level, (node, other, variable) in enumerate(steps):
        if other < 0:
            slot[node] = free.pop() if free else slots
            slots = max(slots, slot[node] + 1)
            step = (_NODE, slot[node], int(node in terminals), leaves[node])
        else:
            step = (_LINK, slot[other], slot[node], 0)
        gone_first = gone_second = -1
        if other >= 0 and leaves[other] == 2 * level:
            free.append(gone_first := slot[other])
        if leaves[node] == 2 * level + 1:
            free.append(gone_second := slot[node])
        rows += (*step, gone_first, gone_second, variable == CERTAIN, node >= last_terminal)
    return np.array(rows, np.int32).reshape(len(steps), -1), slots


@inlined
def _get(states: States, row: int, slot: int) -> np.uint64:
    return np.uint64((states[row, slot >> 3] >> np.uint64(8 * (slot & 7))) & _BYTE)


@inlined
def _equal_bytes(word: np.uint64, label: np.uint64) -> np.uint64:
    """0xFF in each byte of the word that holds the label."""
    apart = word ^ (label * _ONES)
    flags = ~(((apart & _LOW_BITS) + _LOW_BITS) | apart | _LOW_BITS)
    return np.uint64((flags >> np.uint64(7)) * _BYTE)


@inlined
def _forget(states: States, row: int, slot: int) -> bool:
    """Clear a slot. True if that shuts a terminal's block off from the rest."""
    if slot < 0:
        return False
    label = _get(states, row, slot)
    states[row, slot >> 3] &= ~(_BYTE << np.uint64(8 * (slot & 7)))
    return bool(label == (np.uint64(slot + 1) | _MARK))


@kernel
def _leaving_times(rows: Ints, slots: int) -> Ints:
    """For each level and slot (from 1), when the node in it leaves the frontier."""
    times = np.zeros((len(rows), slots + 1), np.int32)
    for level in range(len(rows)):
        for slot in range(slots + 1):
            times[level, slot] = times[level - 1, slot]
        if rows[level, 0] == _NODE and rows[level, 1] < slots:
            times[level, rows[level, 1] + 1] = rows[level, 3]
    return times


@kernel
def _expand(
    states: States, mass: Floats, least: float, rows: Ints, leaving: Ints, level: int
) -> tuple[States, Ints]:
    if states.shape[1] == 1:  # the usual case, compiled without the loops over words
        return _successors(states, 1, mass, least, rows, leaving, level)
    return _successors(states, states.shape[1], mass, least, rows, leaving, level)


@inlined
def _successors(
    states: States, words: int, mass: Floats, least: float, rows: Ints, leaving: Ints, level: int
) -> tuple[States, Ints]:
    count = len(states)
    kind, first, second = rows[level, 0], rows[level, 1], rows[level, 2]
    gone_first, gone_second = rows[level, 4], rows[level, 5]
    certain, terminals_in = rows[level, 6], rows[level, 7]
    children = np.empty((2 * count, words), np.uint64)
    arcs = np.empty((count, 2), np.int32)
    made = 0
    for state in range(count):
        if mass[state] < least:
            arcs[state, 0] = arcs[state, 1] = DROPPED
            continue
        for word in range(words):
            children[made, word] = states[state, word]
        down = FAILED
        if kind == _NODE:
            if not second and not certain:  # `second` says here whether the node is a terminal
                down = FIRST + made
                made += 1
                for word in range(words):
                    children[made, word] = states[state, word]
            label = np.uint64(first + 1) | (_MARK if second else _ZERO)
            children[made, first >> 3] |= label << np.uint64(8 * (first & 7))
        else:
            a, b = _get(states, state, first), _get(states, state, second)
            idle = (a == _ZERO) | (b == _ZERO) | (a == b)
            if idle or not certain:
                if not (_forget(children, made, gone_first) | _forget(children, made, gone_second)):
                    down = FIRST + made
                    made += 1
                if idle:
                    arcs[state, 0] = arcs[state, 1] = down
                    continue
            stays = a if leaving[level, a & ~_MARK] > leaving[level, b & ~_MARK] else b
            label = stays | ((a | b) & _MARK)
            other_marks = _ZERO
            for word in range(words):
                old = states[state, word]
                joined = _equal_bytes(old, a) | _equal_bytes(old, b)
                other_marks |= old & ~joined & _MARKS
                children[made, word] = (old & ~joined) | (joined & (label * _ONES))
            if terminals_in and (a & b & _MARK) and other_marks == _ZERO:
                arcs[state, 0], arcs[state, 1] = WORKS if certain else down, WORKS
                continue
        up = FAILED
        if not (_forget(children, made, gone_first) | _forget(children, made, gone_second)):
            up = FIRST + made
            made += 1
        arcs[state, 0], arcs[state, 1] = up if certain else down, up
    return children[:made], arcs
