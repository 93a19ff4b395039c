"""Small valid inputs in every format, for the fuzzer to damage."""

import io
import json

import networkx as nx
import xlsxwriter

STUDY = """\
netsla_format: 1
term: 2y
start: 2027-01-01
equipment:
  psu: {mtbf: 5y, mttr: 24h, weibull_shape: 2, service_interval: 3mo..6mo}
  shelf: {parts: [{equipment: psu, count: 2, needs: 1}], support: gold, price: 900}
defaults:
  fibre: &fibre {cut_rate: 0.002, mttr: 6h}
  service: {target: 99.9%, credits: [{below: 99.9%, credit: 10%}]}
risks:
  duct: {<<: *fibre, length: 3km}
nodes:
  A: {equipment: shelf, commissioned: 2026-01-01, latitude: 50, longitude: 10}
  B: {label: Bee, fit: 2000, latitude: 51, longitude: 11}
  C: {kind: amplifier, T_expl: 30, extra: {owner: [us]}}
  S: {kind: switch, host: A}
  T: {kind: switch}
  c: {kind: client, service: lan}
links:
  A-B: {ends: [A, Bee], risks: [duct]}
  AC: {ends: [A, C], length: 500m}
  CB: {ends: [C, B], availability: "99,9 %"}
  cord: {ends: [T, B]}
  wave: {ends: [S, T], kind: lambda, routes: [[A, B], [AC, CB]]}
  mile: {ends: [c, S]}
services:
  lan: {ends: [c, T], fee: 100}
  lease: {ends: [A, B], protection: 1+1}
options:
  more: {price: 5, links: {x: {ends: [A, C]}}, requires: [less]}
  less: {remove: [duct], nodes: {B: {mtbf: null}}}
costs:
  years: 5
  support: {gold: {mttr: 2h}}
  crews: {north: {count: 2, yearly_cost: 1}}
  monitoring:
    transfer_cost: {A: {B: 0.1}}
    tasks: {poll: {at: A, reads: {B: 1}}, sum: {at: B, uses: {poll: 2}}}
"""

DRAWING = """\
<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="urn:y">
<key id="g" for="node" yfiles.type="nodegraphics"/>
<key id="a" for="edge" attr.name="availability"><default>0.9</default></key>
<key id="s" for="graph" attr.name="netsla_study"/>
<graph edgedefault="directed">
<data key="s">services: {s: {ends: [North, n1]}}</data>
<node id="n0" yfiles.foldertype="group"><graph id="n0:">
<node id="n0::n0"><data key="g"><y:Shape><y:NodeLabel>North</y:NodeLabel></y:Shape></data></node>
</graph></node>
<node id="n1"/>
<edge id="e0" source="n0::n0" target="n1"><data key="a">0.99</data></edge>
<edge id="e1" source="n1" target="n0::n0" directed="false"/>
</graph>
</graphml>
"""

LINKS = [
    ["Inventory"],
    ["Name", "Node A", "Node Z", "Length (km)", "MTTR, h", "Type", "Con_in"],
    ["x", "A", "B", "1.200", "4,5", "fiber", ""],
    ["y", "B", "C", "80", "", "fibre", "1"],
]
NODES = [["City", "Type", "Latitude"], ["A", "ROADM", "1"], ["B", "", "2"], ["C", "ROADM", ""]]


def _graph():
    graph = nx.MultiDiGraph(term="1y")
    graph.add_node("A", mtbf="58y", service="s", Owner="us")
    graph.add_node("B", age_days=30, service="s")
    graph.add_edge("A", "B", length=80.5)
    graph.add_edge("B", "A", length=81, name="x")
    return graph


def _gnpy():
    chain = [("Roadm", "A"), ("Fiber", "f"), ("Edfa", "e"), ("Fiber", "g"), ("Roadm", "B")]
    chain += [("Fiber", "h"), ("Fused", "j"), ("Fiber", "i"), ("Transceiver", "t")]
    details = {"params": {"length": 5}, "metadata": {"location": {"city": "X", "latitude": 1}}}
    ways = ["AfegBhjiA", "tAt"]
    return {
        "elements": [{"uid": uid, "type": kind, **details} for kind, uid in chain],
        "connections": [
            {"from_node": way[at], "to_node": way[at + 1]}
            for way in ways
            for at in range(len(way) - 1)
        ],
    }


def workbook(sheets):
    """The bytes of an xlsx file with these rows by sheet."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, text in enumerate(row):
                    sheet.write_string(number, column, text)
    return content.getvalue()


def texts():
    """Each text format's seed by file name."""
    return {
        "study.yaml": STUDY,
        "drawing.graphml": DRAWING,
        "plain.graphml": "\n".join(nx.generate_graphml(_graph())),
        "net.gml": "\n".join(nx.generate_gml(_graph())),
        "net.json": json.dumps(nx.node_link_data(_graph(), edges="edges"), indent=1),
        "gnpy.json": json.dumps(_gnpy(), indent=1),
        "links.csv": "\n".join(";".join(row) for row in LINKS),
    }
