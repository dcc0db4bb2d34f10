"""The commands of a running network, from a terminal, a script or the command line."""

import inspect
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial

from p4interp.dataplane.net import iperf, listings
from p4interp.dataplane.net.build_products import write_as_the_tutorials_do
from p4interp.dataplane.net.network import Network
from p4interp.dataplane.net.pingall import ping_all
from p4interp.dataplane.net.switches import SwitchProcess
from p4interp.dataplane.net.topology import Host, require_node
from p4interp.dataplane.net.wiring import set_link
from p4interp.loading import link, load_program
from p4interp.servers import commands
from p4interp.support.diagnostics import InputError, P4Error
from p4interp.support.diagnostics.render import printable, report
from p4interp.support.diagnostics.suggest import did_you_mean

_HELP = """\
pingall [h1 h2 ...]      every host pings every other; also pingpair, and pingallfull with times
iperf [h1 h2 [SECONDS]]  measure TCP from one host to another
h1 COMMAND               run it on a host; a host's name stands for its address; & to go on
sh COMMAND               run it beside the switches, where a controller reaches them
s1 table_dump TABLE      any command of simple_switch_CLI; `s1 help` lists them
trace s1 [FILTER|off]    explain the packets that arrive, or those such as `tcp port 80`
counts [s1 ...]          packets in, out and dropped
link s1 s2 down|up       cut or mend the links between two nodes
p4switch_reboot s1       read its program and entries again; p4switches_reboot does so for all
nodes, links             what the network is made of; also net, dump, intfs and ports
xterm h1 ...             open terminals on nodes
build                    write the files that the tutorials' controllers read
exit"""
_LISTINGS = (
    listings.nodes,
    listings.links,
    listings.net,
    listings.dump,
    listings.intfs,
    listings.ports,
)
_WORD = re.compile(r"""(?:[^\s'"\\]|\\.|'[^']*'|"(?:[^"\\]|\\.)*")++""")  # As a shell sees it.
_REFUSAL = re.compile(r"^(Invalid|Error|\*\*\*)", re.MULTILINE)
_EXITS = ("exit", "quit")


class Prompt:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._nodes = network.nodes
        self._is_interactive = False
        self._stdin: int | None = None
        self._commands: dict[str, Callable[..., int | None]] = {
            "pingall": self._ping,
            "pingallfull": partial(self._ping, in_full=True),
            "pingpair": lambda: self._ping(*[*network.hosts][:2]),
            "iperf": self._iperf,
            "p4switch_reboot": lambda name: self._reboot(name),
            "p4switches_reboot": lambda: self._reboot(),
            "trace": self._trace,
            "counts": self._counts,
            "link": self._link,
            **{each.__name__: partial(self._show, each) for each in _LISTINGS},
            "xterm": self._xterm,
            "build": self._build,
            "help": lambda: print(_HELP),
            **dict.fromkeys(_EXITS, lambda: None),
        }

    def run_words(self, words: Sequence[str]) -> int:
        """Words that a shell has split stay as they are. A single one is read as a line."""
        return self._run_line(" ".join(words) if len(words) <= 2 else shlex.join(words))

    def run_script(self) -> int:
        """Runs all of standard input. The status is that of the last line that failed."""
        self._stdin, status = subprocess.DEVNULL, 0
        for line in map(os.fsdecode, sys.stdin.buffer):
            if line.strip() in _EXITS:
                break
            status = self._run_and_report(line.removeprefix("\ufeff")) or status
        return status

    def converse(self) -> None:
        """Ctrl-C stops the command that runs, or else the network."""
        self._is_interactive = True
        self._greet()
        self._complete_with_tab()
        with suppress(EOFError):
            while (line := input("p4interp> ")).strip() not in _EXITS:
                try:
                    self._run_and_report(line)
                except KeyboardInterrupt:
                    print()

    def _greet(self) -> None:
        self._show(listings.nodes)
        if self._network.topology.is_p4app or all(
            switch.settings.grpc for switch in self._network.switches.values()
        ):
            enter = f"sudo nsenter -n -t {os.getpid()}"
            print(f"\nStart a controller with `sh COMMAND`, or elsewhere with `{enter} COMMAND`.")
        else:
            print("\nThere is no P4Runtime without the extra: pip install 'p4interp[grpc]'")
        print("`help` lists the commands, and Ctrl-D ends the network.")

    def _complete_with_tab(self) -> None:
        words = [*self._commands, "sh", *self._nodes]
        with suppress(ImportError):
            import readline

            readline.set_completer(
                lambda start, index: [*(f"{w} " for w in words if w.startswith(start)), None][index]
            )
            readline.parse_and_bind("tab: complete")

    def _run_and_report(self, line: str) -> int:
        try:
            return self._run_line(line)
        except P4Error as error:
            report(error.diagnostics)
            return error.exit_status

    def _run_line(self, line: str) -> int:
        self._network.report_failed_jobs()
        word, rest = [*line.strip().split(maxsplit=1), "", ""][:2]
        if not word or word.startswith("#"):
            return 0
        if "\0" in line:
            raise _misuse("a command cannot hold a zero byte")
        switches, switch_commands = [*self._network.switches], commands.usages()
        if word in switches and rest.partition(" ")[0] in switch_commands:
            return self._ask_switch(word, rest)
        if word in switch_commands and word not in (*self._commands, *self._nodes):
            if len(switches) != 1:
                raise _misuse(f"say which switch is meant, as in `s1 {word}`")
            return self._ask_switch(switches[0], line)
        if word == "sh" or word in self._nodes:
            return self._shell(word, rest)
        if word not in self._commands:
            hint = did_you_mean(word, [*self._commands, *self._nodes])
            hint = hint or "`help` lists the commands, and `sh COMMAND` runs any other"
            raise InputError.of("bad-command", f"there is no command or node `{word}`", hint=hint)
        command, arguments = self._commands[word], rest.replace("'", "").replace('"', "").split()
        try:
            inspect.signature(command).bind(*arguments)
        except TypeError:
            raise _misuse(f"`{word}` does not take these arguments") from None
        status = command(*arguments)
        sys.stdout.flush()
        return status or 0

    def _shell(self, node: str, line: str) -> int:
        if not line:
            raise _misuse(f"`{node}` needs a command to run, as in `{node} ip address`")
        if node != "sh":
            hosts = self._network.topology.hosts
            line = _WORD.sub(lambda w: str(hosts[w[0]].address.ip) if w[0] in hosts else w[0], line)
        process = self._network.start(self._network.namespace(node), line, self._stdin)
        status = _wait_at_terminal(process) if self._is_interactive else process.wait()
        return status if status >= 0 else 128 - status

    def _node(self, name: str) -> str:
        return require_node(name, self._nodes, "node", "nodes")

    def _switch(self, name: str) -> SwitchProcess:
        switches = self._network.switches
        return switches[require_node(name, switches, "switch", "switches")]

    def _hosts(self, names: Sequence[str]) -> list[Host]:
        """All, if none is named."""
        hosts = self._network.topology.hosts
        return [hosts[require_node(name, hosts, "host", "hosts")] for name in names or hosts]

    def _ping(self, *names: str, in_full: bool = False) -> int:
        hosts = self._hosts([*dict.fromkeys(names)])
        return ping_all(hosts, self._network.hosts, in_full=in_full)

    def _iperf(self, client: str = "", server: str = "", seconds: str = "") -> int:
        hosts = self._hosts([client, server] if server else [])
        if len(hosts) < 2 or bool(client) != bool(server):
            raise _misuse("`iperf` needs two hosts, as in `iperf h1 h2`")
        if seconds and not (
            re.fullmatch(r"\d*\.?\d+", seconds) and 0 < float(seconds) <= iperf.MAX_SECONDS
        ):
            raise _misuse(f"`iperf` runs for a number of seconds, up to {iperf.MAX_SECONDS:,}")
        duration = float(seconds or iperf.DEFAULT_SECONDS)
        return iperf.measure(hosts[0], hosts[-1], duration, self._network.hosts)

    def _ask_switch(self, name: str, line: str) -> int:
        # The command line's words come quoted, as `'=>'` does.
        answer = self._switch(name).ask(("command", line.replace("'", "")))
        for each in answer.splitlines():
            print(printable(each), flush=True)
        return 1 if _REFUSAL.search(answer) else 0

    def _trace(self, name: str, *words: str) -> None:
        self._switch(name).ask(("trace", None if words == ("off",) else " ".join(words) or "all"))

    def _counts(self, *names: str) -> None:
        for name in names or self._network.switches:
            print(f"{name}: {self._switch(name).ask(('counts', None))}\n")

    def _link(self, one: str, other: str, state: str) -> None:
        if state not in ("up", "down"):
            raise _misuse(f"a link is `up` or `down`, not `{state}`")
        nodes, links = {self._node(one), self._node(other)}, self._network.topology.links
        chosen = [each.ends for each in links if {end.node for end in each.ends} == nodes]
        if not chosen:
            raise InputError.of("no-such-link", f"`{one}` and `{other}` have no link")
        for ends in chosen:
            # A host would lose its routes with its interface, so a switch's end is taken.
            end = min(ends, key=lambda end: end.port is None)
            set_link(self._network.namespace(end.node), end.interface, state)

    def _show(self, listing: Callable[[Network], Iterable[str]]) -> None:
        for line in listing(self._network):
            print(printable(line))

    def _reboot(self, *names: str) -> int:
        switches = [*map(self._switch, names or self._network.switches)]
        answers = [switch.ask(("reload", None)) for switch in switches]
        if any(answers):
            scripts = self._network.topology.scripts
            self._network.run_scripts(each for each in scripts if each.runs_after_reboot)
        return 0 if all(answers) else 1

    def _xterm(self, first: str, *others: str) -> None:
        names = [*map(self._node, (first, *others))]
        if not shutil.which("xterm"):
            hint = f"install it, or run a shell here with `{first} bash`"
            raise InputError.of("bad-command", "there is no `xterm` on PATH", hint=hint)
        for name in names:
            self._network.start(self._network.namespace(name), f"xterm -T {name} &").wait()

    def _build(self) -> None:
        every = (switch.settings for switch in self._network.switches.values())
        for path, settings in {each.program: each for each in every if each.program}.items():
            pipeline = link(load_program(path, settings.options), settings.options, settings.run)
            print(*write_as_the_tutorials_do(path, pipeline))


def _misuse(message: str) -> P4Error:
    return InputError.of("bad-command", message, hint="`help` lists the commands")


def _wait_at_terminal(process: subprocess.Popen[bytes]) -> int:
    """Ctrl-C is the command's own affair. A shell may also have kept the terminal for itself."""
    while process.returncode is None:
        with suppress(KeyboardInterrupt):
            process.wait()
    usual = signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    with suppress(OSError):
        os.tcsetpgrp(sys.stdin.fileno(), os.getpgrp())
    signal.signal(signal.SIGTTOU, usual)
    return process.returncode
