"""Where BMv2's match units depart from simply evaluating a table's keys."""

from p4interp.plugin import TableSetup, has_index, header_of, mask_of


def follow_bmv2(table: TableSetup) -> None:
    """p4c hands BMv2 a field with a mask, and copies any other key into a variable first.

    It copies even the field of a stack's element, since it takes the index for a computation.
    """
    for key in table.keys:
        field = key.term
        if has_index(field):
            continue
        if key.match_kind != "selector" and (masked := mask_of(field)):
            field, mask = masked
            table.mask_entries(key, mask)
        if (header := header_of(field)) is not None:
            table.use_only_if(key, header.is_valid())
