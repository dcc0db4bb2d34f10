"""The statements that read and write the packet."""

from p4interp.analysis.symbolic.bits import Bits
from p4interp.analysis.symbolic.cases import Cases
from p4interp.analysis.symbolic.state import Packets, State
from p4interp.analysis.symbolic.terms import ZERO, minus, offset, plus
from p4interp.analysis.symbolic.values import Reader
from p4interp.midend.flat import statements as flat
from p4interp.midend.flat.build import binary, choose, const, not_, resize, slice_
from p4interp.midend.flat.expressions import Binary, Expr, PacketSize, Var


def extract(statement: flat.Extract, state: State, cases: Cases) -> None:
    width = low = sum(target.width for target in statement.targets)
    bits = state.packets.remaining.read(ZERO, width, cases)
    for target in statement.targets:
        low -= target.width
        state.values[target] = slice_(bits, low, target.width)
    if not statement.peeks:
        _advance(state, offset(width))


def extract_varbit(target: Var | None, count: Expr, state: State, cases: Cases) -> None:
    if target:
        last = state.packets.remaining.read(minus(count, target.width), target.width, cases)
        mask = cases.split(count, lambda bits: not_(binary("shl", const(-1, target.width), bits)))
        state.values[target] = binary("and", last, mask)
    _advance(state, count)


def _advance(state: State, count: Expr) -> None:
    state.packets = state.packets._replace(remaining=state.packets.remaining.window(count))


def emit(bits: Bits, state: State) -> None:
    state.packets = state.packets._replace(emitted=Bits.join([state.packets.emitted, bits]))


def restart(arrived: Bits, state: State) -> None:
    state.packets = Packets(arrived, arrived, Bits())


def output(state: State) -> Bits:
    return Bits.join([state.packets.emitted, state.packets.remaining])


def in_whole_bytes(bits: Bits) -> Bits:
    if bits.has_whole_bytes:
        return bits
    padding = offset(slice_(minus(ZERO, bits.length), 0, 3))
    return Bits.join([bits, Bits.of(const(0, 7), padding)])


def truncated(bits: Bits, max_bytes: Expr) -> Bits:
    limit = binary("shl", resize(max_bytes, 64), const(3, 64))
    is_cut = binary("ult", limit, resize(bits.length, 64))
    return bits.window(ZERO, choose(is_cut, resize(limit, ZERO.width), bits.length))


def part(name: str, state: State) -> Bits:
    """What `PacketBytes` stands for."""
    parts = {"input": state.packets.arrived, "payload": state.packets.remaining}
    return parts[name] if name in parts else output(state)


def concrete_bytes(bits: Bits, read: Reader, cases: Cases) -> bytes:
    """The string in a model, padded with zeros to whole bytes."""
    length = read(bits.length)
    number = read(bits.read(ZERO, length, cases)) if length else 0
    return (number << (-length % 8)).to_bytes((length + 7) // 8)


def size(measure: PacketSize, state: State) -> Expr:
    if measure.measure == "remaining bits":
        return state.packets.remaining.length
    bits = state.packets.arrived if measure.measure == "input bytes" else output(state)
    return resize(binary("lshr", plus(bits.length, 7), offset(3)), measure.width)


def is_length_test(condition: Expr) -> bool:
    """Whether this is how a parser finds that the packet is too short."""
    match condition:
        case Binary("ult", PacketSize("remaining bits") | Binary(_, PacketSize("remaining bits"))):
            return True
    return False
