# mypy: allow-untyped-defs, allow-untyped-calls, allow-untyped-decorators
"""Compile the reader's f as it is now: written out if it can be, and on real arrays if not."""

import pickle
import sys
import warnings
from contextlib import suppress
from functools import lru_cache, partial
from types import CellType, CodeType, FunctionType, ModuleType

import numpy as np
from numba import njit
from numba.core.errors import NumbaWarning
from numba.extending import is_jitted

from .._probe import Probe
from .._problem import Problem
from . import functions, tracing
from .vectors import as_vector, inlined, load, store

_LIBRARIES = {"numpy", "scipy", "numba", *sys.stdlib_module_names}


def compile_rhs(problem: Problem, probe: Probe):
    """Return f as a compiled function from a time and a vector to a vector, checked against f itself."""
    d = problem.y0.size
    with suppress(Exception), np.errstate(all="ignore"):  # whatever symbols cannot do, arrays may
        f, args = _copy((problem.f, problem.args), lambda copy: copy, tracing.STAND_INS, [])
        rhs, table = _written_out(tracing.trace(lambda t, y: f(t, y, *args), d), d)
        if probe.agrees(table(probe.t, probe.y)):
            return rhs
    try:
        with warnings.catch_warnings(action="ignore", category=NumbaWarning):
            rhs, table = _on_arrays(_Snapshot(problem), d)
            slopes = table(probe.t, probe.y)
    except Exception as error:
        raise TypeError(
            'engine="numba" cannot compile f. Write it with numbers, arrays, math and NumPy alone, and let it change '
            f'nothing outside itself, or use engine="numpy". Numba says: {str(error)[:600]}'
        ) from error
    if not probe.agrees(slopes):
        raise ValueError(
            "f gives other values when it is compiled. It may draw random numbers (use delta= and noise= for that), "
            'keep a state, or have been jitted before a global changed. Mend that, or use engine="numpy".'
        )
    return rhs


@lru_cache(maxsize=64)
def _written_out(source, d):
    names = tracing.NAMES | {"sin": functions.sin, "cos": functions.cos, "exp": functions.exp, "as_vector": as_vector}
    exec(source, names)
    return _with_table(inlined(names["f"]), d)


@lru_cache(maxsize=64)
def _on_arrays(snapshot, d):
    f, args = snapshot.f, snapshot.args

    @inlined
    def rhs(t, y):
        array = np.empty(d)
        store(array, 0, 1, y)
        slope = np.asarray(f(t, array, *args)).ravel()
        array[0] = slope[0] if slope.size == d else np.nan  # this line refuses a complex f
        for k in range(1, min(d, slope.size)):
            array[k] = slope[k]
        return load(array, 0, 1, d)

    return _with_table(rhs, d)


def _with_table(rhs, d):
    @njit
    def fill(t, y, slopes):
        for i in range(t.size):
            store(slopes, i, t.size, rhs(t[i], load(y, i, t.size, d)))

    def table(t, y):
        fill(t, np.ascontiguousarray(y), slopes := np.empty(y.shape))
        return slopes

    return rhs, table


class _Snapshot:
    """A jitted copy of f and its arguments. Two are equal if all the code and data that they read are."""

    def __init__(self, problem):
        parts: list[object] = []
        self.f, self.args = _copy((problem.f, problem.args), njit(boundscheck=True, error_model="numpy"), {}, parts)
        self.key = tuple(parts)

    def __hash__(self):
        return hash(self.key)

    def __eq__(self, other):
        return self.key == other.key


def _copy(root, finish, stand_ins, parts):
    """Copy a function with all that it reads: globals, cells, defaults, helpers and attributes of modules.

    Each function goes through `finish`, and a record of everything met is added to `parts`.
    """
    copies: dict[object, object] = {}

    def visit(value, names=()):
        value = value.py_func if is_jitted(value) else value
        if isinstance(value, FunctionType) and str(value.__module__).partition(".")[0] not in _LIBRARIES:
            parts.append(value.__code__)
            return copies[value] if value in copies else visit_function(value)
        if isinstance(value, ModuleType):
            if (value, names) not in copies:
                copies[value, names] = module = ModuleType(value.__name__)
                vars(module).update(visit_names(vars(value), names))
            return copies[value, names]
        if type(value) is tuple:
            parts.append(len(value))
            return tuple(visit(item, names) for item in value)
        if stand_ins:  # symbols read the reader's data in place, and need no record
            if type(value) is partial:
                return partial(visit(value.func), *visit(value.args), **value.keywords)
            return next((new for old, new in stand_ins.items() if old is value), value)
        parts.append(value if callable(value) else pickle.dumps(value))
        return value.copy() if isinstance(value, np.ndarray) else value

    def visit_names(namespace, names):
        found = [name for name in names if name in namespace]
        parts.append(tuple(found))
        return {name: visit(namespace[name], names) for name in found}

    def visit_function(f):
        names, cells = _names(f.__code__), tuple(CellType() for _ in f.__closure__ or ())
        copy = FunctionType(f.__code__, {"__name__": f.__module__}, f.__name__, visit(f.__defaults__), cells)
        copy.__kwdefaults__ = f.__kwdefaults__ and visit_names(f.__kwdefaults__, tuple(f.__kwdefaults__))
        copies[f] = finish(copy)  # before its globals, among which it may be
        copy.__globals__.update(visit_names(f.__globals__, names))
        for cell, original in zip(cells, f.__closure__ or (), strict=True):
            cell.cell_contents = visit(original.cell_contents, names)
        return copies[f]

    return visit(root)


def _names(code):
    """The globals and attributes that a function names, in its comprehensions too."""
    inner = (name for part in code.co_consts if isinstance(part, CodeType) for name in _names(part))
    return tuple(sorted({*code.co_names, *inner}))
