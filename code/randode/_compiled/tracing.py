"""Run f on symbols, and write down what it does to them: the same sums, with no list or array left.

For d = 2, `lambda t, y: [y[1], -k * math.sin(y[0])]` with k = 9.8 becomes

    def f(t, y):
        y0, y1, = y
        v1 = sin(y0, )
        v2 = (-9.8) * v1
        return as_vector((1.0 * y1, 1.0 * v2, ))
"""

import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from functools import partial, partialmethod
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

Traced: TypeAlias = Any  # a number, a symbol or an array of either: NumPy has no types for arithmetic on objects

MAX_LINES, MAX_BRANCHES = 1500, 64  # beyond these, the written-out f would take too long to compile

_OPERATORS = {"add": "+", "sub": "-", "mul": "*", "truediv": "/", "floordiv": "//", "mod": "%", "pow": "**"}
_COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}
_UFUNCS = [
    getattr(np, name)
    for names in (
        "sin cos tan asin acos atan atan2 hypot sinh cosh tanh asinh acosh atanh",
        "exp exp2 expm1 log log2 log10 log1p sqrt cbrt fabs floor ceil sign copysign maximum minimum",
    )
    for name in names.split()
]


class _Fork(BaseException):
    """f has asked a question about t or y. It is run again for each answer."""


class _Tape:
    """The lines that one run of f writes after it has used up the given answers."""

    def __init__(self, answers: Iterable[bool]) -> None:
        self.answers, self.count = list(answers), 0
        self.lines: list[str] = []

    def write(self, template: str, *operands: object, plain: bool = False) -> "Symbol":
        self.count += 1
        if self.count > MAX_LINES:
            raise OverflowError("f is too long to write out.")
        self.lines.append(f"v{self.count} = {template.format(*map(_text, operands))}")
        return Symbol(self, f"v{self.count}", plain)

    def ask(self, question: str) -> bool:
        if not self.answers:
            raise _Fork(question)
        self.lines.clear()
        return self.answers.pop(0)


class Symbol:
    """A number that depends on t or y. It is `plain` if it stands for a Python float, and not a NumPy one."""

    def __init__(self, tape: _Tape, name: str, plain: bool = False) -> None:
        self.tape, self.name, self.plain = tape, name, plain

    def _apply(self, template: str, *others: object) -> object:
        if not all(isinstance(other, Symbol | numbers.Real | np.bool_) for other in others):
            return NotImplemented  # an array takes over, entry by entry
        return self.tape.write(template, self, *others, plain=_plain(self, *others))

    def _compare(self, sign: str, other: object) -> object:
        if isinstance(other, np.ndarray):
            return NotImplemented
        answer = self.tape.ask(f"{self.name} {sign} {_text(other)}")
        return answer if _plain(self, other) else np.bool_(answer)  # the two differ under + and ~

    def __bool__(self) -> bool:
        return bool(self._compare("!=", 0))

    __neg__ = partialmethod(_apply, "-{}")
    __pos__ = partialmethod(_apply, "{}")
    __abs__ = partialmethod(_apply, "abs({})")
    __hash__ = None  # type: ignore[assignment]


def _plain(*operands: object) -> bool:
    return all(x.plain if isinstance(x, Symbol) else not isinstance(x, np.generic) for x in operands)


def _text(x: object) -> str:
    if isinstance(x, Symbol):
        return x.name
    if type(x) is int and abs(x) < 100:
        return f"({x})"  # so that y**2 stays a product
    if not isinstance(x, numbers.Real | np.bool_):
        raise TypeError(f"{x!r} is not a real number.")
    return f"({float(x)})"


def _call(function: Callable[..., float], ufunc: np.ufunc, *operands: Symbol | float) -> Symbol | float:
    """Apply a function of `math` or NumPy to numbers or symbols."""
    symbol = next((x for x in operands if isinstance(x, Symbol)), None)
    if symbol is None:
        return function(*operands)
    if len(operands) != ufunc.nin:
        raise TypeError(f"{ufunc.__name__} takes {ufunc.nin} arguments here.")
    return symbol.tape.write(f"{ufunc.__name__}({'{}, ' * ufunc.nin})", *operands, plain=function is not ufunc)


def _call_on_arrays(ufunc: np.ufunc, *operands: Traced) -> Traced:
    if all(np.asarray(x).dtype != object for x in operands):
        return ufunc(*operands)
    return np.frompyfunc(partial(_call, ufunc, ufunc), ufunc.nin, 1)(*operands)


def _zeros(shape: int | Sequence[int], dtype: DTypeLike = float) -> NDArray[np.generic]:
    return np.full(shape, np.float64(0), object) if np.dtype(dtype) == float else np.zeros(shape, dtype)


def _array(
    function: Callable[..., NDArray[np.generic]], values: object, dtype: DTypeLike | None = None
) -> NDArray[np.generic]:
    try:
        return function(values, dtype)
    except TypeError:  # a symbol is no float
        return function(values, object if np.dtype(dtype) == float else dtype)


def _heaviside(x: Traced, at_zero: Traced) -> Traced:
    sign = _call_on_arrays(np.sign, x)
    return (1 + sign) / 2 + (1 - abs(sign)) * (at_zero - 0.5)


for _name, _sign in _OPERATORS.items():
    setattr(Symbol, f"__{_name}__", partialmethod(Symbol._apply, f"{{0}} {_sign} {{1}}"))
    setattr(Symbol, f"__r{_name}__", partialmethod(Symbol._apply, f"{{1}} {_sign} {{0}}"))
for _name, _sign in _COMPARISONS.items():
    setattr(Symbol, f"__{_name}__", partialmethod(Symbol._compare, _sign))
for _ufunc in _UFUNCS:  # NumPy looks for a method of the function's name
    setattr(Symbol, _ufunc.__name__, lambda *operands, ufunc=_ufunc: _call(ufunc, ufunc, *operands))

# What the written-out f may call, and what f is given in place of functions that refuse symbols.
NAMES = {ufunc.__name__: ufunc for ufunc in _UFUNCS} | {"inf": math.inf, "nan": math.nan}
STAND_INS: dict[object, object] = {np.zeros: _zeros, np.empty: _zeros, np.heaviside: _heaviside}
STAND_INS |= {function: partial(_array, function) for function in (np.array, np.asarray)}
STAND_INS |= {ufunc: partial(_call_on_arrays, ufunc) for ufunc in _UFUNCS}
for _name, _function in vars(math).items():
    if (_ufunc := vars(np).get(_name)) in _UFUNCS:
        STAND_INS[_function] = partial(_call, _function, cast(np.ufunc, _ufunc))


def trace(f: Callable[[Symbol, NDArray[np.object_]], object], d: int) -> str:
    """Return the source of a function that does what f(t, y) does, from a tuple to a vector."""
    forks = 0

    def body(answers: list[bool]) -> list[str]:
        nonlocal forks
        tape = _Tape(answers)
        try:
            slope = f(Symbol(tape, "t", plain=True), np.array([Symbol(tape, f"y{k}") for k in range(d)]))
        except _Fork as fork:
            if (forks := forks + 1) > MAX_BRANCHES:
                raise OverflowError("f has too many branches to write out.") from None
            yes, no = body([*answers, True]), body([*answers, False])
            return [*tape.lines, f"if {fork}:", *(f"    {line}" for line in yes), *no]
        components = np.array(slope, dtype=object).reshape(d)
        return [*tape.lines, f"return as_vector(({''.join(f'1.0 * {_text(x)}, ' for x in components)}))"]

    lines = [f"{''.join(f'y{k}, ' for k in range(d))}= y", *body([])]
    if len(lines) > MAX_LINES:
        raise OverflowError("f is too long to write out.")
    return "\n    ".join(["def f(t, y):", *lines])
