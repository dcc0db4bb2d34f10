"""Where BMv2's match units depart from simply evaluating a table's keys."""

from p4interp.plugin import TableSetup, header_of, mask_of


def follow_bmv2(table: TableSetup) -> None:
    """p4c hands BMv2 a field with a mask, and copies any other key into a variable first."""
    for key in table.keys:
        field = key.term
        if key.match_kind != "selector" and (masked := mask_of(field)):
            field, mask = masked
            table.mask_entries(key, mask)
        if (header := header_of(field)) is not None:
            table.use_only_if(key, header.is_valid())
