"""BMv2's JSON file, from which its clients learn a program's names and widths.

Ours describes no behaviour. It carries the program's preprocessed text instead.
"""

from p4interp.control.bmv2_json.configuration import (
    REMEDY,
    Configuration,
    Embedded,
    ids,
    of,
    read,
    require_agreement,
    write,
)

__all__ = ["REMEDY", "Configuration", "Embedded", "ids", "of", "read", "require_agreement", "write"]
