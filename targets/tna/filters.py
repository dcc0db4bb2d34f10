"""Low-pass filters and random early detection. Both forget as e^(-t / the time constant).

No public document gives the chip's arithmetic. Their settings are registers of the extern's name.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from p4interp.plugin import (
    BitsType,
    RegisterArray,
    Site,
    Steps,
    Term,
    Type,
    choose,
    clock,
    constant,
    enum_type,
    give,
    inline,
    local,
    random_between,
    struct_type,
    when,
    width_of,
)

from .arrays import Cells

if TYPE_CHECKING:
    from .switch import Tna

_NUMBER, _WIDE = BitsType(64), BitsType(128)
_POINT = 24  # The bits after the point, in levels and in shares.
_ONE = 1 << _POINT
_LOG2_E = round(math.log2(math.e) * _ONE)
_SERIES = [round(math.log(2) ** n / math.factorial(n) * _ONE) for n in range(9)]  # Of 2^x.

_STATE = struct_type("filter_state_t", level=_NUMBER, time_ns=_NUMBER)
_LPF_SETTINGS = struct_type(
    "lpf_t",
    mode=enum_type("lpf_mode_t", "SAMPLE", "RATE"),
    gain_ns=_NUMBER,
    decay_ns=_NUMBER,
    scale_down=BitsType(8),
)
_WRED_SETTINGS = struct_type(
    "wred_t",
    time_constant_ns=_NUMBER,
    min_threshold=BitsType(32),
    max_threshold=BitsType(32),
    max_percent=BitsType(8),
)


class _Filter(Cells):
    settings_type: Type

    def setup(self, *_: object) -> None:
        self._settings = RegisterArray(self, self.size, self.settings_type)
        name, pipes = f"{self.declaration.name}.level", self.target.pipes_of(self)
        self._states = RegisterArray(self, self.size, _STATE, name=name, pipes=pipes)
        self.arrays = [self._settings, self._states]

    @inline()
    def execute(self, site: Site[Tna], value: Term, index: Term | None = None) -> Iterator[Steps]:
        cell = self.cell(index)
        declare_settings, settings = local("settings", self._settings.read(cell))
        declare_state, state = local("state", self._states.read(cell))
        declare_sample, sample = local("sample", value.cast(BitsType(32)).cast(_NUMBER) << _POINT)
        yield declare_settings, declare_state, declare_sample
        yield self._take(sample, settings, state), state.time_ns.set(clock())
        yield self._states.write(cell, state)
        yield self._give(site, settings, (state.level + _ONE // 2) >> _POINT)

    def _take(self, sample: Term, settings: Term, state: Term) -> Steps:
        raise NotImplementedError

    def _give(self, site: Site[Tna], settings: Term, level: Term) -> Steps:
        raise NotImplementedError


class Lpf(_Filter):
    """`RATE` sums the recent samples, and `SAMPLE` averages them."""

    settings_type = _LPF_SETTINGS

    def _take(self, sample: Term, settings: Term, state: Term) -> Steps:
        is_rate = settings.mode == "RATE"
        time_constant = choose(
            is_rate | (sample > state.level), settings.gain_ns, settings.decay_ns
        )
        steps, kept = _share_kept(state, time_constant)
        summed = _times(state.level, kept) + sample
        return steps, state.level.set(choose(is_rate, summed, _average(state.level, sample, kept)))

    def _give(self, site: Site[Tna], settings: Term, level: Term) -> Steps:
        most, scaled = (
            (1 << min(width_of(site.method.result), 64)) - 1,
            level >> settings.scale_down,
        )
        return give(choose(scaled < most, scaled, most).cast(site.method.result))


class Wred(_Filter):
    """The chance of a drop rises evenly between the thresholds. Above the higher it is certain."""

    settings_type = _WRED_SETTINGS

    def _take(self, sample: Term, settings: Term, state: Term) -> Steps:
        steps, kept = _share_kept(state, settings.time_constant_ns)
        return steps, state.level.set(_average(state.level, sample, kept))

    def _give(self, site: Site[Tna], settings: Term, level: Term) -> Iterator[Steps]:
        drops, passes = (
            give(constant(self.number(name), site.method.result))
            for name in ("drop_value", "no_drop_value")
        )
        low, high = settings.min_threshold.cast(_NUMBER), settings.max_threshold.cast(_NUMBER)
        yield when((high == 0) | (level <= low), passes), when(level > high, drops)
        draw = random_between(constant(0, _NUMBER), (high - low) * 100 - 1)
        yield when(draw < (level - low) * settings.max_percent, drops, otherwise=passes)


DirectLpf, DirectWred = Lpf, Wred


def _share_kept(state: Term, time_constant: Term) -> tuple[Steps, Term]:
    """e^-x is 2^-(x log2 e): a shift, and a short series for the fraction of the exponent."""
    declare_kept, kept = local("kept", constant(0, _NUMBER))
    elapsed = (clock() - state.time_ns).cast(_WIDE)
    declare_exponent, exponent = local("exponent", elapsed * _LOG2_E // time_constant)
    declare_rest, rest = local("rest", (constant(_ONE, _WIDE) - exponent % _ONE).cast(_NUMBER))
    series = [kept.set(_times(kept, rest) + coefficient) for coefficient in reversed(_SERIES)]
    halvings = exponent >> _POINT
    decay = declare_rest, series, kept.set(kept >> (halvings + 1))
    has_memory = when(exponent == 0, kept.set(_ONE), otherwise=when(halvings < _POINT, decay))
    return (declare_kept, when(time_constant != 0, declare_exponent, has_memory)), kept


def _times(number: Term, share: Term) -> Term:
    return ((number.cast(_WIDE) * share) >> _POINT).cast(_NUMBER)


def _average(level: Term, sample: Term, kept: Term) -> Term:
    return _times(level, kept) + _times(sample, constant(_ONE, _NUMBER) - kept)
