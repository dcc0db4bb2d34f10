"""What keeps an absurd program from taking absurd time. docs/diagnostics.md lists them."""

MAX_WIDTH = 1 << 19  # Bits in a scalar, a varbit or an `int` constant: a whole IP packet fits.
MAX_STACK_SIZE = 1 << 16
MAX_TYPE_PARTS = 1 << 18  # Fields and elements in one value, at any depth.
MAX_TYPE_SPELLING = 4096  # Types that one type is written with, once its typedefs are expanded.
MAX_TYPE_DEPTH = 64
MAX_OVERLOADS = 100
MAX_INSTANCES = 20_000
MAX_INSTANCE_DEPTH = 64  # Specialised bodies that are being checked inside one another.
MAX_CALL_DEPTH = 6_000  # Statements and expressions inside one another, through calls.
MAX_COPIED_NODES = 500_000  # Statements, expressions and types checked for further instances.
MAX_PRIORITY = (1 << 32) - 1
MAX_ERRORS = 100
