"""From source text to syntax tree."""

from p4interp.frontend.syntax.annotations import (
    annotation_expressions,
    annotation_pairs,
    annotation_text,
)
from p4interp.frontend.syntax.options import EXTENSIONS, ParseOptions
from p4interp.frontend.syntax.program import parse

__all__ = [
    "EXTENSIONS",
    "ParseOptions",
    "annotation_expressions",
    "annotation_pairs",
    "annotation_text",
    "parse",
]
