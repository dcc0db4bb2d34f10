"""Which of the program's pipelines runs in each of the four pipes."""

from collections.abc import Sequence
from functools import reduce
from operator import or_

from p4interp.plugin import BitsType, Block, Steps, Target, Term, Usage, drop, goto, when

from .restrictions import not_modelled

PIPES = (0, 1, 2, 3)
PORTS_PER_PIPE = 128  # Numbers, that is. Not all of them have a port.


class Side:
    """The three blocks of an ingress or an egress, with their headers and the user's metadata."""

    def __init__(self, target: Target, blocks: Sequence[Block]) -> None:
        self.parser, self.control, self.deparser = blocks
        self.headers, self.meta = (
            target.variable(parameter.name, parameter.type)
            for parameter in self.control.parameters[:2]
        )
        self.usage = Usage(target, *blocks)


class Pipeline:
    def __init__(self, target: Target, blocks: Sequence[Block], pipes: Sequence[int]) -> None:
        self.pipes = tuple(pipes)
        self.ingress, self.egress = Side(target, blocks[:3]), Side(target, blocks[3:])
        self.usage = Usage(target, *blocks)

    def stage(self, side: str) -> str:
        if self.pipes == PIPES:
            return side
        return f"{side} of pipe {' and '.join(map(str, self.pipes))}"


def pipelines_of(target: Target) -> list[Pipeline]:
    """One pipeline runs in all pipes, and two take turns. A third leaves the last pipe empty."""
    given = [position for position in PIPES if position == 0 or target.has_argument(position)]
    pipes: dict[tuple[Block, ...], list[int]] = {}
    for pipe in given if len(given) > 2 else PIPES:
        position = given[pipe % len(given)]
        if target.has_argument(position, "ig_prsr"):
            raise not_modelled("`MultiParserSwitch`", target)
        if target.has_argument(position, "ghost"):
            raise not_modelled("`ghost` thread", target)
        blocks = tuple(target.block(position, at) for at in range(6))
        pipes.setdefault(blocks, []).append(pipe)
    return [Pipeline(target, blocks, numbers) for blocks, numbers in pipes.items()]


def pipe_of(port: Term) -> Term:
    return (port // PORTS_PER_PIPE).cast(BitsType(2))


def in_pipe(pipelines: Sequence[Pipeline], side: str, port: Term) -> Steps:
    if pipelines[0].pipes == PIPES:
        return goto(side)
    choices = [
        when(reduce(or_, [pipe_of(port) == pipe for pipe in each.pipes]), goto(each.stage(side)))
        for each in pipelines
    ]
    return choices, drop("the port's pipe has no pipeline")
