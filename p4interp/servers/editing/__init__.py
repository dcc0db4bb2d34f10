"""What an editor asks about a program. The language server and the playground both use this.

    snapshot = take_snapshot(source, ProgramOptions())
    completions(snapshot, source, offset)
    hover(snapshot, source, offset)

Nothing here knows a protocol. A place is an offset in a `Source`, and any text will do, however
broken. A snapshot never changes its answers, and is for one thread at a time.
"""

from p4interp.servers.editing.completion import Completion, completions
from p4interp.servers.editing.hover import Hover, hover
from p4interp.servers.editing.navigation import definition, references
from p4interp.servers.editing.outline import Section, outline
from p4interp.servers.editing.quick_fixes import QuickFix, quick_fix
from p4interp.servers.editing.renaming import rename, renamed_span
from p4interp.servers.editing.snapshot import Overtaken, Snapshot, take_snapshot

__all__ = [
    "Completion",
    "Hover",
    "Overtaken",
    "QuickFix",
    "Section",
    "Snapshot",
    "completions",
    "definition",
    "hover",
    "outline",
    "quick_fix",
    "references",
    "rename",
    "renamed_span",
    "take_snapshot",
]
