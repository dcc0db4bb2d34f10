"""The deparser, which P4_14 derives from the parse graph. ("Deparsing")

The graph often allows several orders. This finds the one that p4c does: the reverse of the order
in which Tarjan's algorithm finishes with the headers, taking the states by name.
"""

from collections import defaultdict
from itertools import pairwise

from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build, graphs
from p4interp.frontend.p4_14.translation.exceptions import ends_of
from p4interp.frontend.p4_14.translation.names import PACKET
from p4interp.frontend.p4_14.translation.scope import Header, Scope
from p4interp.frontend.syntax import ast


def deparser(scope: Scope) -> ast.Control:
    unit, span = scope.unit, scope.unit.unwritten
    packet = build.path(span, PACKET)
    body = [build.call_method(packet, "emit", span, each.node) for each in _emitted(scope)]
    parameters = [
        unit.parameter("", "packet_out", PACKET),
        unit.parameter("in", unit.headers_type, unit.names.headers),
    ]
    return unit.own_control("deparser", parameters, body)


def _emitted(scope: Scope) -> list[Header]:
    """A stack that is filled by `next` goes whole, at the place of its first element."""
    headers = _with_pragmas(_in_graph_order(scope), scope)
    whole = {each.instance for each in headers if each.name.endswith("[next]")}
    found = (scope.instance(h.instance.name) if h.instance in whole else h for h in headers)
    return [*{header.name: header for header in reversed([*found])}.values()][::-1]


def _in_graph_order(scope: Scope) -> list[Header]:
    states = {each.name.text: each for each in scope.unit.symbols.all(tree.ParserFunction)}
    headers: dict[str, Header] = {}
    extracted: dict[str, list[str]] = {}
    for name, state in states.items():
        own = [
            scope.header(each.header) for each in state.statements if isinstance(each, tree.Extract)
        ]
        headers |= {header.name: header for header in own}
        extracted[name] = [header.name for header in own] or [f"state {name}"]

    def following(name: str) -> list[str]:
        ends = (end for end in ends_of(states[name]) if isinstance(end, tree.Return))
        return [end.name.text for end in ends if end.name.text in states]

    successors: defaultdict[str, list[str]] = defaultdict(list)
    mentions = [each for state in sorted(states) for each in (state, *following(state))]
    for name in dict.fromkeys(mentions):
        for first, second in pairwise(extracted[name]):
            successors[first].append(second)
        successors[extracted[name][-1]] += [extracted[each][0] for each in following(name)]
    order = graphs.leaves_first(extracted["start"][:1], successors.__getitem__)
    return [headers[name] for name in reversed(order) if name in headers]


def _with_pragmas(headers: list[Header], scope: Scope) -> list[Header]:
    """`@pragma header_ordering a b c` rearranges those headers among the places that they have."""
    for state in scope.unit.symbols.all(tree.ParserFunction):
        for name, words, _ in state.pragmas:
            if name.text == "header_ordering":
                ranks = {word: rank for rank, word in enumerate(words)}
                named = [each for each in headers if each.instance.name.text in ranks]
                ordered = iter(sorted(named, key=lambda each: ranks[each.instance.name.text]))
                headers = [next(ordered) if h.instance.name.text in ranks else h for h in headers]
    return headers
