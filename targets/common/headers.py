"""Finding the headers in a variable."""

from p4interp import ir
from p4interp.plugin import Term


def headers_in(place: Term) -> list[Term]:
    if isinstance(place.type, ir.HeaderType):
        return [place]
    return [header for part in place.parts() for header in headers_in(part)]
