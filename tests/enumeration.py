"""Random two-layer studies, and their figures by enumeration of all states.

This follows docs/models.md directly and shares no code with the reducer, router or solver.
"""

import random
from itertools import combinations, product

import networkx as nx
import numpy as np

PRIMARY = ("dwdm", "junction")


def random_study(seed, most_components=15):
    """Both layers, patches, ducts, every protection, and services of each kind."""
    rng = random.Random(seed)
    sites = [f"P{i}" for i in range(rng.randint(3, 7))]
    switches = [f"S{i}" for i in range(rng.randint(2, 5))]
    nodes = {name: {"kind": "junction"} for name in sites}
    nodes |= {name: {"kind": "switch", "availability": 1} for name in switches}
    nodes |= {name: {"kind": "client"} for name in ("C0", "C1", "C2")}
    links = {}

    def link(kind, a, b, **more):
        links[f"{kind}{len(links)}"] = {"ends": [a, b], "kind": kind, "availability": 1, **more}

    tree = [(site, rng.choice(sites[:i])) for i, site in enumerate(sites) if i]
    for a, b in tree + [rng.sample(sites, 2) for _ in range(rng.randint(0, 7))]:
        link("fibre", a, b, length=round(rng.uniform(10, 500), 3))
    for switch in switches:
        if rng.random() < 0.7:
            nodes[switch]["host"] = rng.choice(sites)
        else:
            for site in rng.choices(sites, k=rng.randint(1, 2)):
                link("patch", switch, site)
    for _ in range(rng.choice([0, 1, 2, 3, 4, 5, 6, 7])):
        a, b = rng.sample(switches, 2)
        single = "host" in nodes[a] and "host" in nodes[b]
        protection = rng.choice(["none", "1+1", "restoration", "restoration"])
        link("lambda", a, b, protection=protection if single else "restoration")
    if rng.random() < 0.3:
        link("ethernet", *rng.sample(switches, 2))
    for client in ("C0", "C1", "C2"):
        for switch in rng.sample(switches, rng.randint(1, 2)):
            link("last_mile", client, switch)

    elements = [*nodes.values(), *links.values()]
    risks = {f"duct{i}": {} for i in range(rng.randint(0, 3))}
    for name in risks:
        for element in rng.sample(elements, rng.randint(1, 4)):
            element.setdefault("risks", []).append(name)
    fibres = [element for element in elements if element["kind"] == "fibre"]
    failing = [*risks.values(), *rng.sample(fibres, min(len(fibres), 7))]
    failing += rng.sample(elements, min(len(elements), most_components - len(failing)))
    for element in failing:
        element["availability"] = round(1 - 10 ** rng.uniform(-3, -0.4), 5)
    services = {
        "vlan": {"ends": ["C0", "C1"]},
        "lan": {"ends": ["C0", "C1", "C2"]},
        "switches": {"ends": rng.sample(switches, 2)},
        "lease": {"ends": rng.sample(sites, 2)},
        "tree": {"ends": rng.sample(sites, 3)},
        "fixed": {"ends": rng.sample(sites, 2), "protection": rng.choice(["none", "1+1"])},
    }
    return {"nodes": nodes, "links": links, "risks": risks, "services": services}


class Enumeration:
    """Every state of a study's components at once, as columns of booleans."""

    def __init__(self, study, out=()):
        self.study, self.out = study, out
        self.elements = {**study["nodes"], **study["links"], **study["risks"]}
        quoted = {name: e.get("availability", 1) for name, e in self.elements.items()}
        self.names = [name for name, value in quoted.items() if value < 1]
        self.states = np.arange(2 ** len(self.names))
        self.up = {name: (self.states >> i) & 1 == 0 for i, name in enumerate(self.names)}
        self.quoted = quoted
        self.chance = np.ones(len(self.states))
        for name, up in self.up.items():
            self.chance *= np.where(up, quoted[name], 1 - quoted[name])
        self.always = np.ones(len(self.states), bool)
        self.fibres = [(*link["ends"], name) for name, link in self.links("fibre")]

    def links(self, *kinds):
        return [(n, link) for n, link in self.study["links"].items() if link["kind"] in kinds]

    def ok(self, *names):
        works = self.always.copy()
        for name in names:
            for part in (name, *self.elements[name].get("risks", ())):
                works &= self.up.get(part, True) & (part not in self.out)
        return works

    def joined(self, edges, ends):
        reached = dict.fromkeys(self.study["nodes"], ~self.always)
        reached[ends[0]] = self.ok(ends[0])
        edges = [(a, b, works & self.ok(a, b)) for a, b, works in edges]
        for _ in reached:
            for a, b, works in edges:
                either = works & (reached[a] | reached[b])
                reached[a], reached[b] = reached[a] | either, reached[b] | either
        return np.all([reached[end] for end in ends], axis=0)

    def routes(self, a, b, protection):
        graph = nx.MultiGraph()
        graph.add_edges_from(self.fibres)
        paths = [
            [a, *(name for _, node, link in path for name in (link, node))]
            for path in nx.all_simple_edge_paths(graph, a, b)
        ]

        def km(path):
            return sum(self.elements[link]["length"] for link in path[1::2])

        if protection == "none" or len(paths) == 1:
            return [min(paths, key=km)]

        def cost(pair):
            # Between shared nodes the legs can be swapped; the first route takes the shorter.
            total = round(km(pair[0]) + km(pair[1]), 6)
            return len(set(pair[0]) & set(pair[1])), total, min(map(km, pair))

        return min(combinations(paths, 2), key=cost)

    def wavelength(self, ends, protection="restoration"):
        if protection == "restoration" or ends[0] == ends[1]:
            return self.joined([(a, b, self.ok(name)) for a, b, name in self.fibres], ends)
        return np.any([self.ok(*route) for route in self.routes(*ends, protection)], axis=0)

    def entries(self, switch):
        if "host" in self.elements[switch]:
            return [(self.elements[switch]["host"], self.always)]
        return [(p["ends"][1], self.ok(n)) for n, p in self.links("patch") if switch in p["ends"]]

    def works(self, name):
        service, nodes = self.study["services"][name], self.study["nodes"]
        ends = service["ends"]
        if nodes[ends[0]]["kind"] in PRIMARY:
            return self.wavelength(ends, service.get("protection", "restoration"))
        edges = [(a, b, self.ok(fibre)) for a, b, fibre in self.fibres]
        for link_name, link in self.links("ethernet", "last_mile"):
            if all(nodes[end]["kind"] != "client" or end in ends for end in link["ends"]):
                edges.append((*link["ends"], self.ok(link_name)))
        for link_name, link in self.links("lambda"):
            for (a, in_a), (b, in_b) in product(*map(self.entries, link["ends"])):
                lit = self.wavelength([a, b], link["protection"])
                edges.append((*link["ends"], self.ok(link_name) & in_a & in_b & lit))
        lambda_ends = {end for _, link in self.links("lambda") for end in link["ends"]}
        for switch, node in nodes.items():
            if node["kind"] == "switch" and switch not in lambda_ends:
                edges += [(switch, host, works) for host, works in self.entries(switch)]
        return self.joined(edges, ends)

    def unavailability(self, works):
        return self.chance[~works].sum()

    def birnbaum(self, works, name):
        up = self.up[name]
        critical = works[up] & ~works[~up]
        return self.chance[up][critical].sum() / self.quoted[name]

    def cut_sets(self, works, order):
        found = set()
        for size in range(1, order + 1):
            for cut in combinations(range(len(self.names)), size):
                state = sum(1 << i for i in cut)
                if not works[state] and all(works[state ^ (1 << i)] for i in cut):
                    found.add(frozenset(self.names[i] for i in cut))
        return found
