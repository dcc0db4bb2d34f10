"""What one request may cost. docs/playground.md states these."""

MAX_REQUEST_BYTES = 8 * 2**20
MAX_TEXT_CHARACTERS = 2_000_000  # Of a program's file, or of its entries.
MAX_PACKETS = 200  # Sent to one switch.
MAX_LISTED_FRAMES = 500
MAX_FINDINGS = 200  # Of each checker.
MAX_CELLS = 200  # Shown of each register or counter.
MAX_WORKERS = 8

READ_SECONDS = 10  # For which a client may fall silent.
JOB_SECONDS = 30
PI4_SECONDS = 20  # Less than a job's, so that Π4 can report what it has found so far.
GENERATE_SECONDS = 20  # So that the tests found by then can still be written.
JOB_BYTES = 4 * 2**30
