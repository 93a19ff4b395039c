"""GraphML, as yEd, Gephi, Cytoscape, igraph and networkx write it."""

from __future__ import annotations

import io
import re
from typing import Any, NoReturn

from lxml import etree

from netsla.topology import limits
from netsla.topology.errors import Origin
from netsla.topology.findings import Findings, quoted
from netsla.topology.formats.records import Network, Record
from netsla.topology.formats.text import decode

_DECLARATION = re.compile(r"\s*<\?xml[^>]{0,200}\?>")
_ENCODING = re.compile(rb"""\s{0,200}<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_TAGS = ("graphml", "key", "graph", "node", "edge", "hyperedge", "locator")
_LABELS = ("{*}NodeLabel", "{*}EdgeLabel", "{*}Label", "{*}Label.Text")


def read_graphml(data: bytes, file: str, findings: Findings) -> Network:
    """Read the file's one graph, with nested graphs flattened."""
    reader = _Reader(file, findings)
    events = etree.iterparse(
        io.BytesIO(_as_utf8(data, file, findings)),
        events=("start", "end"),
        tag=[f"{{*}}{tag}" for tag in _TAGS],
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        reader.read(events)
    except etree.XMLSyntaxError as error:
        reason = re.sub(r", line \d+, column \d+.*", "", str(error.msg), flags=re.DOTALL).strip()
        findings.stop(
            Origin(file, error.lineno or 1),
            f"this is not valid XML: {reason}. Mend it here, or export the file again.",
        )
    return reader.finish()


def _as_utf8(data: bytes, file: str, findings: Findings) -> bytes:
    """Decoding comes first, so that no encoding can hide an entity from the check."""
    declared = _ENCODING.match(data)
    encoding = declared[1].decode() if declared else None
    # Editors re-save a file and leave its declaration. One that reads as ASCII is not UTF-16.
    if encoding and (encoding.lower().startswith("utf") or _is_utf8(data)):
        encoding = None
    text = decode(data, file, findings, encoding)
    if (place := text.find("<!ENTITY")) >= 0:
        findings.stop(
            Origin(file, text.count("\n", 0, place) + 1),
            "XML entity declarations are refused. Write their text in place, and drop the DOCTYPE.",
        )
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    return text.encode(errors="replace")


def _is_utf8(data: bytes) -> bool:
    try:
        return not data.decode().isascii()
    except UnicodeError:
        return False


def _local(tag: Any) -> str:
    return tag.rpartition("}")[2] if isinstance(tag, str) else ""


class _Reader:
    def __init__(self, file: str, findings: Findings) -> None:
        self.file, self.findings = file, findings
        self.network = Network(Record("", {}, Origin(file)))
        self.names: dict[str, dict[str, str]] = {"node": {}, "edge": {}, "graph": {}}
        """The attribute that each key id stands for; '' for a drawing's graphics."""
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}, "graph": {}}
        self.directed: list[bool] = []
        """The `edgedefault` of each open graph."""
        self.groups: dict[str, str] = {}
        self.tags: dict[Any, str] = {}
        self.graphs = 0
        self.is_graphml = False

    def read(self, events: Any) -> None:
        tags = self.tags
        for event, element in events:
            tag = tags.get(element.tag) or self._tag(element)
            if event == "start":
                if tag != "edge" and tag != "node":
                    self._start(tag, element)
            elif tag == "edge":
                self._edge(element)
            elif tag == "node":
                self._node(element)
            elif tag == "key":
                self._key(element)
            elif tag == "graph":
                self._end_graph(element)

    def _tag(self, element: Any) -> str:
        """The name of a GraphML element. Those of a tool's own namespace are not GraphML's."""
        namespace = element.getroottree().getroot().tag.rpartition("}")[0]
        own = isinstance(element.tag, str) and element.tag.rpartition("}")[0] == namespace
        self.tags[element.tag] = _local(element.tag) if own else "foreign"
        return self.tags[element.tag]

    def _stop(self, element: Any, message: str) -> NoReturn:
        self.findings.stop(Origin(self.file, element.sourceline), message)

    def _start(self, tag: str, element: Any) -> None:
        if tag == "graphml":
            self.is_graphml = True
        elif tag == "hyperedge":
            self._stop(element, "hyperedges are not read. Draw a junction with a link to each end.")
        elif tag == "locator":
            self._stop(element, "a <locator> points to another file. Put its graph in this one.")
        elif tag == "graph":
            self.graphs += not self.directed
            if self.graphs > 1:
                self._stop(element, "a second graph starts here. Save each graph as its own file.")
            if len(self.directed) >= limits.NESTING:
                self._stop(element, f"groups are nested more than {limits.NESTING} deep.")
            stated = element.get("edgedefault", "").strip().lower()
            self.directed.append(stated == "directed" if stated else any(self.directed[-1:]))

    def _key(self, element: Any) -> None:
        key, domain = element.get("id", ""), element.get("for", "all")
        if self.graphs:
            self._stop(element, f"the key {quoted(key)} comes after <graph>. Move it above.")
        name = element.get("attr.name") or ("" if element.get("yfiles.type") else key)
        default = next((child for child in element if _local(child.tag) == "default"), None)
        for scope in self.names.keys() if domain == "all" else self.names.keys() & {domain}:
            if self.names[scope].setdefault(key, name) != name:
                self._stop(element, f"the key id {quoted(key)} is declared twice. Rename one.")
            if name and default is not None and not len(default) and (default.text or "").strip():
                self.defaults[scope][name] = default.text

    def _record(self, element: Any, scope: str) -> Record:
        names, line = self.names[scope], element.sourceline
        fields: dict[str, Any] = {}
        record = Record(element.get("id", "").strip(), fields, Origin(self.file, line))
        lines, drawn = {}, ""
        for child in element:
            key = child.get("key")
            if key is None:
                continue
            name = names.get(key)
            if name is None:
                name = self._undeclared(key, child)
            if len(child) or not name:
                drawn = drawn or self._drawn_label(child)
                continue
            text = child.text or ""
            if name in fields and fields[name] != text:
                self._repeated(record, name, text, child)
            else:
                fields[name] = text
            if child.sourceline != line:
                lines[name] = child.sourceline
        record.lines = lines or None
        if drawn and not any(key.lower() == "label" and fields[key].strip() for key in fields):
            fields["label"] = drawn
        for name, text in self.defaults[scope].items():
            fields.setdefault(name, text)
        return record

    def _repeated(self, record: Record, name: str, text: str, child: Any) -> None:
        if not record.fields[name].strip():
            record.fields[name] = text
        elif text.strip():
            self.findings.error(
                Origin(self.file, child.sourceline),
                f"{name} is given twice, as {quoted(record.fields[name])} and {quoted(text)}. "
                "Keep one.",
            )

    def _undeclared(self, key: str, child: Any) -> str:
        for names in self.names.values():
            if key in names:
                return names[key]
        if re.fullmatch(r"[dk]?[0-9]*|key[0-9]+", key):
            self.findings.error(
                Origin(self.file, child.sourceline),
                f"the key {quoted(key)} is never declared. Add a <key> with its attr.name.",
            )
        for names in self.names.values():
            names[key] = key
        return key

    def _drawn_label(self, data: Any) -> str:
        """The text that a drawing shows on a node or a link."""
        if any(child.tag is etree.Entity for child in data):
            self._stop(data, "XML entities are refused. Write the text in place.")
        for label in data.iter(*_LABELS):
            if text := " ".join((label.text or "").split() or label.get("Text", "").split()):
                return text
        return ""

    def _node(self, element: Any) -> None:
        record = self._record(element, "node")
        if not record.id:
            self.findings.error(record.origin, "a <node> has no id. Give it one.")
        elif element.get("yfiles.foldertype") or self._holds_graph(element):
            self.groups[record.id] = record.fields.get("label", record.id)
        else:
            self.network.nodes.append(record)
        self._release(element)

    def _holds_graph(self, element: Any) -> bool:
        return any(self.tags.get(child.tag) == "graph" for child in element)

    def _edge(self, element: Any) -> None:
        record = self._record(element, "edge")
        record.ends = element.get("source", "").strip(), element.get("target", "").strip()
        stated = element.get("directed")
        record.directed = any(self.directed[-1:]) if stated is None else stated in ("true", "1")
        if all(record.ends):
            self.network.links.append(record)
        else:
            self.findings.error(record.origin, "an <edge> needs both a source and a target.")
        self._release(element)

    def _release(self, element: Any) -> None:
        """Free what has been read, so that memory does not hold the whole document."""
        element.clear()
        self.network.check_size()

    def _end_graph(self, element: Any) -> None:
        self.directed.pop()
        if not self.directed:
            self.network.graph = self._record(element, "graph")

    def finish(self) -> Network:
        if not (self.is_graphml and self.graphs):
            reason = "it has no <graph>" if self.is_graphml else "it has no <graphml> element"
            self.findings.stop(
                Origin(self.file), f"this XML is not GraphML: {reason}. Export it as GraphML."
            )
        self.network.leave_out_groups(self.groups, self.findings)
        return self.network
