"""`simple_switch_CLI`. The switch reads most commands itself, and those for files run here."""

import cmd
import logging
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from io import TextIOWrapper
from typing import Any

from p4interp.bmv2.flags import Parser, warn_of_ignored
from p4interp.servers import thrift
from p4interp.support.diagnostics import P4Error
from p4interp.support.diagnostics.render import printable, write
from p4interp.support.reading import read_source
from p4interp.support.writing import write_file

try:
    from thrift.Thrift import TApplicationException
    from thrift.transport.TTransport import TTransportException

    from p4interp.bmv2.python.bmpy_utils import thrift_connect
    from p4interp.servers.thrift import idl
except ModuleNotFoundError as missing:
    raise thrift.missing_extra(missing) from None

_GREETING = "Obtaining JSON from switch...\nDone\nControl utility for runtime P4 table manipulation"


def run_console(name: str, arguments: list[str]) -> int:
    parser = Parser(name, "Reads commands for a running switch. `help` lists them.")
    parser.add_argument("--thrift-port", type=int, default=thrift.DEFAULT_PORT, metavar="PORT")
    parser.add_argument("--thrift-ip", default=thrift.LOOPBACK, metavar="HOST")
    parser.ignore("--json", "--pre", values=1)
    given = parser.parse_args(arguments)
    warn_of_ignored(name, given.ignored)
    if not 0 < given.thrift_port < 2**16:
        parser.error(f"there is no port {given.thrift_port}")
    logging.getLogger("thrift").setLevel(logging.CRITICAL)  # We report failures in our own words.
    services = [(each, idl.load(each).Client) for each in ("standard", "prompt")]
    standard, prompt = thrift_connect(given.thrift_ip, given.thrift_port, services, sys.stdout)
    if isinstance(sys.stdin, TextIOWrapper):
        sys.stdin.reconfigure(errors="replace")
    try:
        _Console(standard, prompt).cmdloop(_GREETING)
    except (TTransportException, ConnectionError):
        hint = "it has stopped, or it is the real BMv2, which needs the real simple_switch_CLI"
        raise P4Error.of("connection-lost", "the switch has gone", hint=hint) from None
    return 0


class _Console(cmd.Cmd):
    prompt = "RuntimeCmd: "

    def __init__(self, standard: Any, switch_prompt: Any) -> None:
        super().__init__()
        self._standard, self._switch_prompt = standard, switch_prompt
        self._own: dict[str, Callable[[str], str]] = {
            "load_new_config_file": self._load_new_config_file,
            "swap_configs": self._swap_configs,
            "write_config_to_file": self._write_config_to_file,
            "switch_info": self._switch_info,
            "shell": _shell,
        }
        with suppress(ImportError):
            import readline

            readline.set_completer_delims(" ")

    def onecmd(self, line: str) -> bool:
        """Returns whether that was the last line."""
        line = line.lstrip("\ufeff").strip()
        if line in ("EOF", "exit", "quit"):
            write("\n", sys.stdout)
            return True
        try:
            printed = self._answer(line)
        except idl.load("standard").InvalidSwapOperation as error:
            printed = f"Invalid swap operation ({error.codes._VALUES_TO_NAMES[error.code]})\n"
        except (TApplicationException, P4Error) as error:
            printed = f"Error: {error}\n"
        write(printable(printed, keep="\n\t"), sys.stdout)
        return False

    def _answer(self, line: str) -> str:
        name, *rest = line.split(maxsplit=1) or [""]
        if name in self._own:
            return self._own[name]("".join(rest))
        printed: str = self._switch_prompt.answer(line)
        return printed + "\n".join([*self._own, ""]) if line == "help" else printed

    def _load_new_config_file(self, path: str) -> str:
        self._standard.bm_load_new_config(read_source(path).text)
        return "Loading new Json config\n"

    def _swap_configs(self, _: str) -> str:
        self._standard.bm_swap_configs()
        return "Swapping configs\n"

    def _write_config_to_file(self, path: str) -> str:
        write_file(path, self._standard.bm_get_config())
        return ""

    def _switch_info(self, _: str) -> str:
        facts = vars(self._standard.bm_mgmt_get_info())
        return "".join(f"{name:25}: {value}\n" for name, value in facts.items())

    def completenames(self, text: str, *_: Any) -> list[str]:
        words = [*self._own, *self._switch_prompt.words()]
        return sorted(f"{word} " for word in words if word.startswith(text))

    completedefault = complete_help = completenames


def _shell(command: str) -> str:
    sys.stdout.flush()
    subprocess.run(command, shell=True, stdin=subprocess.DEVNULL, check=False)
    return "\n"
