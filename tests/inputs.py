"""Small studies and files for the tests of reading."""

import pytest

from netsla.topology import InputError, load


def pair(node=None, link=None, **more):
    """A study of two nodes and the link `x`. `node` is what A states."""
    return {
        "nodes": {"A": node or {}, "B": {}},
        "links": {"x": {"ends": ["A", "B"], **(link or {})}},
        **more,
    }


def graphml(body, keys="", edgedefault="undirected"):
    """A GraphML text whose `body` starts on line 2. Each of `keys` is its own id."""
    declared = "".join(f'<key id="{key}" for="all" attr.name="{key}"/>' for key in keys.split())
    return (
        f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{declared}'
        f'<graph edgedefault="{edgedefault}">\n{body}\n</graph></graphml>'
    )


def edge(a, b, id=None, **values):
    named = f' id="{id}"' if id is not None else ""
    return f'<edge{named} source="{a}" target="{b}">{data(values)}</edge>'


def node(id, **values):
    return f'<node id="{id}">{data(values)}</node>'


def data(values):
    return "".join(f'<data key="{key}">{value}</data>' for key, value in values.items())


def refusal(source, **more):
    """The message with which loading is refused."""
    with pytest.raises(InputError) as caught:
        load(source, **more)
    return str(caught.value)
