"""JSON and YAML, as trees that remember their lines.

Every YAML scalar stays text, so that `10:20:30:40:50:59` is never read as a number in base 60.

To place every value takes most of the time. So, if asked to, both readers skim: an item of a list
that is a mapping stays plain data, and has only the place of its first line.
"""

from p4interp.control.formats.document.json_reader import read_json
from p4interp.control.formats.document.node import Node, Skimmed, Skims, from_python
from p4interp.control.formats.document.yaml_reader import read_yaml

__all__ = ["Node", "Skimmed", "Skims", "from_python", "read_json", "read_yaml"]
