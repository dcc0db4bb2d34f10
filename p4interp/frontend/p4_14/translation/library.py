"""What the translation must know of V1Model, read from its include file."""

from collections.abc import Iterator

from p4interp.frontend.p4_14.translation.build import Bits
from p4interp.frontend.syntax import ast

# From this version on, an array's index has a type of its own.
PRELUDE = "#include <core.p4>\n#define V1MODEL_VERSION 20200408\n#include <v1model.p4>\n"


class Library:
    def __init__(self, prelude: ast.Program) -> None:
        self.prelude = prelude
        self.names = {name.text for each in prelude.declarations for name in _declared(each)}
        self.algorithms: list[str] = []
        self.standard_fields: dict[str, Bits] = {}
        typedefs: dict[str, ast.Type] = {}
        for declaration in prelude.declarations:
            match declaration:
                case ast.Prototype(annotations):
                    # To call a deprecated extern is the translation's choice, not the user's.
                    annotations[:] = [a for a in annotations if a.name.text != "deprecated"]
                case ast.Typedef(type=type_, name=name):
                    typedefs[name.text] = type_
                case ast.Enum(name=ast.Name("HashAlgorithm"), members=members):
                    self.algorithms = [each.name.text for each in members]
                case ast.Record(name=ast.Name("standard_metadata_t"), fields=fields):
                    for field in fields:
                        self._add_standard_field(field, typedefs)

    def _add_standard_field(self, field: ast.Field, typedefs: dict[str, ast.Type]) -> None:
        type_ = typedefs[field.type.name] if isinstance(field.type, ast.NamedType) else field.type
        if isinstance(type_, ast.SizedType) and isinstance(type_.width, ast.Integer):
            self.standard_fields[field.name.text] = Bits(type_.width.value)


def _declared(declaration: ast.Declaration) -> Iterator[ast.Name]:
    match declaration:
        case ast.Errors(members) | ast.MatchKinds(members):
            yield from members
        case ast.Function(prototype=head) | ast.Parser(head=head) | ast.Control(head=head):
            yield head.name
        case _:
            yield declaration.name
