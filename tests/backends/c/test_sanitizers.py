"""Native code under AddressSanitizer and UBSan. `P4INTERP_SANITIZE=all` takes the long way."""

import os
import subprocess
import sys

from helpers.corpus import ROOT

FLAGS = "-O1 -g -Wall -Wextra -Werror -fsanitize=address,undefined -fno-sanitize-recover=all"
SHORT = [
    *("tests/backends/c/test_tables.py", "tests/dataplane/replay/test_native.py"),
    *("tests/dataplane/live/test_native.py", "tests/backends/c/test_state.py"),
    *("tests/backends/c/test_numbers.py", "tests/backends/test_random_programs.py"),
    *("-k", "not (operators and not 129) and not random_numbers and not widest"),
]
WHOLE = [
    *("tests/backends", "tests/dataplane/replay", "tests/dataplane/live/test_native.py"),
    *("--ignore=tests/backends/c/test_sanitizers.py", "--ignore=tests/backends/c/test_build.py"),
]


def sanitized(*arguments):
    runtime = subprocess.check_output(["cc", "-print-file-name=libasan.so"], text=True).strip()
    environment = {"P4INTERP_RANDOM_PROGRAMS": "4"} | os.environ
    # Python itself leaks, and its own allocator would hide a read past the end of a packet.
    environment |= {"ASAN_OPTIONS": "detect_leaks=0", "PYTHONMALLOC": "malloc"}
    environment |= {"LD_PRELOAD": runtime, "P4INTERP_CFLAGS": FLAGS}
    return subprocess.run(
        [sys.executable, *arguments], cwd=ROOT, env=environment, capture_output=True, text=True
    )


def test_native_code_touches_only_its_own_memory():
    selection = WHOLE if os.environ.get("P4INTERP_SANITIZE") == "all" else SHORT
    done = sanitized("-m", "pytest", "-q", "-x", "-s", "-p", "no:cacheprovider", *selection)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-6000:]


def test_the_sanitizer_is_on():
    unit = "int peek(const char *bytes) { return bytes[200]; }"
    code = f"""from p4interp.backends.c.build import Build, Unit
Build([Unit({unit!r}, is_library=False)]).load()[0].peek(bytes(190))"""
    assert "heap-buffer-overflow" in sanitized("-c", code).stderr
