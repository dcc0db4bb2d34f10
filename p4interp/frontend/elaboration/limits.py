"""What keeps an absurd program from taking absurd time. docs/diagnostics.md lists them."""

WIDTH = 1 << 19  # Bits in a scalar, a varbit or an `int` constant: a whole IP packet fits.
STACK_SIZE = 1 << 16
TYPE_PARTS = 1 << 18  # Fields and elements in one value, at any depth.
TYPE_SPELLING = 4096  # Types that one type is written with, once its typedefs are expanded.
TYPE_DEPTH = 64
OVERLOADS = 100
INSTANCES = 20_000
INSTANCE_DEPTH = 64  # Specialised bodies that are being checked inside one another.
CALL_DEPTH = 6_000  # Statements and expressions inside one another, through calls.
COPIED_NODES = 500_000  # Statements, expressions and types checked for further instances.
PRIORITY = (1 << 32) - 1
ERRORS = 100
