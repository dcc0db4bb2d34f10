"""Stand-ins for the commands of p4c and BMv2. See docs/bmv2.md."""

from importlib import import_module

# Each is a module of this package, and a function there that takes the name and the arguments.
COMMANDS = {
    "p4c": ("compilers", "compile_program"),
    "p4c-bm2-ss": ("compilers", "compile_program"),
    "p4test": ("compilers", "compile_program"),
    "simple_switch": ("switches", "run_switch"),
    "simple_switch_grpc": ("switches", "run_switch"),
    "simple_switch_CLI": ("console", "run_console"),
}


def run(name: str, arguments: list[str]) -> int:
    """Returns the exit status."""
    module, function = COMMANDS[name]
    status: int = getattr(import_module(f"{__name__}.{module}"), function)(name, arguments)
    return status
