"""Calculated fields. ("Checksums")"""

from collections.abc import Iterator
from functools import reduce

from p4interp.frontend.p4_14 import tree
from p4interp.frontend.p4_14.translation import build, field_lists
from p4interp.frontend.p4_14.translation.scope import Place, Scope
from p4interp.frontend.syntax import ast
from p4interp.frontend.syntax.printer.expressions import phrase


def control(keyword: str, scope: Scope) -> ast.Control:
    """The control for `verify` or for `update`. As in p4c, the fields go in order of name."""
    unit = scope.unit
    body: list[ast.Statement] = []
    for field in sorted(unit.symbols.all(tree.CalculatedField), key=lambda each: each.name.text):
        with unit.report:
            body += _calls(field, keyword, scope)
    return unit.own_control(f"{keyword}_checksums", unit.parameters()[:2], body)


def _calls(field: tree.CalculatedField, keyword: str, scope: Scope) -> Iterator[ast.Statement]:
    """The first whose condition holds is the one that counts."""
    place = scope.place(field.field)
    scope.read(place)
    excluded: list[ast.Expression] = []
    for check in (each for each in field.checks if each.keyword == keyword):
        span = check.span
        fields, algorithm, _ = field_lists.calculation(check.calculation, scope)
        own = [scope.condition(scope.value(check.condition)).node] if check.condition else []
        tests = _when_valid(place, [*excluded, *own])
        condition = reduce(lambda left, right: ast.Binary("&&", left, right, left.span), tests)
        extern = f"{keyword}_checksum_with_payload" if fields.payload else f"{keyword}_checksum"
        data = field_lists.as_list(fields, scope, check.calculation.span)
        yield build.call_function(extern, span, condition, data, place.node, algorithm)
        if not own:
            return
        excluded.append(ast.Unary("!", own[0], span))


def _when_valid(place: Place, tests: list[ast.Expression]) -> list[ast.Expression]:
    span = place.node.span
    if place.header.instance.is_metadata:
        return tests or [ast.Boolean(True, span)]
    valid = build.is_valid(place.header.node, span)
    return [valid, *(test for test in tests if phrase(test) != phrase(valid))]
