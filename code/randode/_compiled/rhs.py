"""Compile the reader's f as it is now: written out if it can be, and on real arrays if not."""

import pickle
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType
from typing import Self, cast

import numpy as np
from numba import njit
from numba.core.errors import NumbaWarning
from numpy.typing import ArrayLike

from .._checks import Array
from .._probe import Probe
from .._problem import Problem
from . import functions, tracing
from .copying import copy_with, is_readers
from .hints import Rhs, Vec
from .vectors import as_vector, inlined, load, store


def compile_rhs(problem: Problem, probe: Probe) -> Rhs:
    """Return f as a compiled function from a time and a vector to a vector, checked against f itself."""
    d = problem.y0.size
    with suppress(Exception), np.errstate(all="ignore"):  # whatever symbols cannot do, arrays may
        rhs = _written_out(_source(problem, probe))
        if probe.agrees(_slopes(rhs, probe)):
            return rhs
    try:
        with warnings.catch_warnings(action="ignore", category=NumbaWarning):
            rhs = _on_arrays(_Snapshot.of(problem), d)
            slopes = _slopes(rhs, probe)
    except Exception as error:
        reason = str(error).rpartition("(step: nopython frontend)")[2].strip()
        raise TypeError(
            'engine="numba" cannot compile f. Write it with numbers, arrays, math and NumPy alone, let it change '
            'nothing outside itself, and leave random numbers to delta= and noise=. Or use engine="numpy". '
            f"Numba says: {reason[:600]}"
        ) from error
    if not probe.agrees(slopes):
        raise ValueError(
            "f gives other values when it is compiled. It may draw random numbers (use delta= and noise= for that), "
            'keep a state, or have been jitted before a global changed. Mend that, or use engine="numpy".'
        )
    return rhs


def _source(problem: Problem, probe: Probe) -> str:
    """Run a copy of f on symbols. The source holds every number that f read, so it is a safe key to a cache."""
    stand_ins = {id(old): new for old, new in tracing.STAND_INS.items()}
    buffer = problem.f(float(probe.t[0]), probe.y[:, 0].copy(), *problem.args)
    if isinstance(buffer, np.ndarray):  # if f keeps this array to write to, it needs one that can hold symbols
        stand_ins[id(buffer)] = buffer.astype(object)
    (f, args), _ = copy_with(lambda value: stand_ins.get(id(value), value), (problem.f, problem.args))
    return tracing.trace(lambda t, y: f(t, y, *args), problem.y0.size)


@lru_cache(maxsize=64)
def _written_out(source: str) -> Rhs:
    names = tracing.NAMES | {"sin": functions.sin, "cos": functions.cos, "exp": functions.exp, "as_vector": as_vector}
    exec(source, names)
    return inlined(cast(Rhs, names["f"]))


@dataclass(frozen=True)
class _Snapshot:
    """A jitted copy of f and its arguments. Two are equal if all the code and data that they read are."""

    key: tuple[object, ...]
    f: Callable[..., ArrayLike] = field(compare=False)
    args: tuple[object, ...] = field(compare=False)

    @classmethod
    def of(cls, problem: Problem) -> Self:
        def convert(value: object) -> object:
            if is_readers(value):
                return njit(value, boundscheck=True, error_model="numpy")
            return np.array(value) if isinstance(value, list | np.ndarray) else value

        (f, args), read = copy_with(convert, (problem.f, problem.args))
        key: list[object] = [x if callable(x) or isinstance(x, CodeType) else pickle.dumps(x) for x in read]
        return cls(tuple(key), f, args)


@lru_cache(maxsize=64)
def _on_arrays(snapshot: _Snapshot, d: int) -> Rhs:
    f, args = snapshot.f, snapshot.args

    @inlined
    def rhs(t: float, y: Vec) -> Vec:
        array = np.empty(d)
        store(array, 0, 1, y)
        slope = np.asarray(f(t, array, *args)).ravel()
        for k in range(d):
            array[k] = slope[k] if slope.size == d else np.nan
        return load(array, 0, 1, d)  # type: ignore[no-any-return]

    return rhs


def _slopes(rhs: Rhs, probe: Probe) -> Array:
    slopes = np.empty(probe.y.shape)
    _tabulator(rhs, len(slopes))(probe.t, np.ascontiguousarray(probe.y), slopes)
    return slopes


@lru_cache(maxsize=64)
def _tabulator(rhs: Rhs, d: int) -> Callable[[Array, Array, Array], None]:
    @njit
    def tabulate(t: Array, y: Array, slopes: Array) -> None:
        for i in range(t.size):
            store(slopes, i, t.size, rhs(t[i], load(y, i, t.size, d)))

    return cast(Callable[[Array, Array, Array], None], tabulate)
