"""The confidence region: a tube around a computed path."""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from .._checks import DOUBLE, Array, check, solution_values
from . import readouts
from .interval import Interval
from .problem import norm
from .promise import Promise

# How densely `Band.contains` looks, and how many values at the knots it takes at a time.
CHECKS_A_STEP = 16
CHECKS_IN_ALL = 16_384
BATCH_VALUES = 4096


def _times_in_span(knots: Array, t: ArrayLike, name: str = "t") -> Array:
    times = check.reals(name, t)
    if not ((times >= knots.min()) & (times <= knots.max())).all():
        raise ValueError(f"{name} must lie in the span from {knots[0]:.12g} to {knots[-1]:.12g}.")
    return times


def interpolate(knots: Array, y: Array, t: ArrayLike) -> Array:
    """Join the values y, whose last axis runs over the knots, by straight lines."""
    times = _times_in_span(knots, t)
    sign = np.sign(knots[-1] - knots[0])
    j = np.clip(np.searchsorted(sign * knots, sign * times), 1, knots.size - 1)
    s = (times - knots[j - 1]) / (knots[j] - knots[j - 1])
    values: Array = np.where(s == 1, y[..., j], y[..., j - 1] + s * (y[..., j] - y[..., j - 1]))
    return values


def at_knots(per_step: Array) -> Array:
    """Give each knot the larger value of the two steps beside it. Straight lines then stay above every step's."""
    values = np.hstack((per_step, per_step[:, -1:]))
    np.maximum(values[:, 1:], per_step, out=values[:, 1:])
    return values


def summing_error(steps: int) -> float:
    """The relative error of a sum over so many steps: half a unit for each addition, and a few for the slopes."""
    return (steps / 2 + 4) * DOUBLE


def time_error(t: ArrayLike) -> float:
    """How far a step's time a + jh + τh may be off among the times t: one rounding unit for each of its two sums."""
    return float(2 * np.spacing(np.abs(t).max()))


def rounding(t: Array, y: Array) -> float:
    """Allow for floating point in a path y (d, n+1): in its sum over the steps, and in t itself."""
    speed = norm(np.diff(y)).max() / abs(t[1] - t[0])
    return float(summing_error(t.size) * norm(y).max() + time_error(t) * speed)


@dataclass(frozen=True, repr=False, eq=False)
class Band:
    """The functions that stay near a computed path on the whole span.

    A flat band holds those within `radius` in the 1-norm. A fitted band holds those
    within `width` in every component, and so within `radius` too. A guided band is fitted.

    ``band(t)`` gives the centre at any times, and ``band.edges(t)`` the edges. `peak`, `peak_time`, `integral` and
    `crossing` read numbers off the band. Their intervals all hold at once whenever the band does.

    Attributes
    ----------
    t
        The knots, of shape (n+1,). Those of a guided band are uneven.
    y
        The centre at the knots, of shape (d, n+1).
    radius
        The half-width of a flat band, or the largest 1-norm of `width` if the band is fitted.
    """

    t: Array
    y: Array
    radius: float
    _promise: Promise
    _fitted: Array | None = None
    _curve: PPoly | None = None  # the centre, if it is no broken line: breakpoints `t`, and coefficients (k, n, d)

    def __call__(self, t: ArrayLike) -> Array:
        """Return the centre at the times t (m,), of shape (d, m). For one time the shape is (d,)."""
        if self._curve is None:
            return interpolate(self.t, self.y, t)
        return np.moveaxis(self._curve(_times_in_span(self.t, t)), -1, 0)

    def edges(self, t: ArrayLike) -> tuple[Array, Array]:
        """Return the lower and the upper edge at the times t, each of the shape of ``band(t)``."""
        centre = self(t)
        width = interpolate(self.t, self.width, t)
        return centre - width, centre + width

    @property
    def guarantee(self) -> str:
        """What is promised, under which assumptions and which noise."""
        return self._promise.guarantee

    @property
    def width(self) -> Array:
        """The distance from the path to each edge, of shape (d, n+1). Straight lines join it between the knots."""
        return np.full(self.y.shape, self.radius, dtype=float) if self._fitted is None else self._fitted

    @property
    def lower(self) -> Array:
        """The lower edge at the knots, of shape (d, n+1). It can bend between them: for a maximum, use `peak`."""
        return self.y - self.width

    @property
    def upper(self) -> Array:
        """The upper edge at the knots, of shape (d, n+1)."""
        return self.y + self.width

    def contains(self, z: Callable[[Array], ArrayLike]) -> bool:
        """Tell whether `z`, a function like `Problem.exact`, lies in the band, between the knots too.

        It is checked at 16 or more times a step, and at 16,384 or more in all.
        """
        d = len(self.y)
        n = self.t.size - 1
        parts = max(CHECKS_A_STEP, math.ceil(CHECKS_IN_ALL / n))
        batch = max(1, BATCH_VALUES // d)
        for first in range(0, n, batch):
            some = slice(first, first + batch + 1)
            knots = self.t[some]
            inside = knots[:-1, None] + np.diff(knots)[:, None] * np.arange(parts) / parts
            times = np.append(inside, knots[-1])
            centre = interpolate(knots, self.y[:, some], times) if self._curve is None else self(times)
            gap = np.abs(solution_values("z", z, times, d) - centre)
            if self._fitted is None and norm(gap).max() > self.radius:
                return False
            if self._fitted is not None and (gap > interpolate(knots, self._fitted[:, some], times)).any():
                return False
        return True

    def peak(self, component: int = 0) -> Interval:
        """Return an interval for the largest value of one component of the solution.

        Examples
        --------
        >>> from randode import Problem, guided_band
        >>> ball = Problem(lambda t, y: [y[1], -9.81], (0, 3), [0, 10])  # its height and its speed
        >>> band = guided_band(ball, rng=0)
        >>> print(f"{band.peak():.3f}")
        5.097 [5.097, 5.097]
        >>> print(f"{band.crossing(0, after=0.1):.3f}")  # when it lands
        2.039 [2.039, 2.039]
        """
        return self._interval("largest value", readouts.peak(self._strip(component)))

    def peak_time(self, component: int = 0) -> Interval:
        """Return an interval for the time of the `peak`. It spans all humps that may be the highest."""
        return self._interval("time of the largest value", readouts.peak_time(self._strip(component)))

    def integral(self, component: int = 0) -> Interval:
        """Return an interval for the integral of one component, from ``t_span[0]`` to ``t_span[1]``."""
        return self._interval("integral", readouts.integral(self._strip(component)))

    def crossing(self, level: float, component: int = 0, *, after: float | None = None) -> Interval:
        """Return an interval for the first time at which one component reaches `level`, from either side.

        The search runs from ``t_span[0]``, or from the time `after`, towards ``t_span[1]``.

        Raises
        ------
        ValueError
            If there is no such time, or the band cannot tell whether there is: when only one of its edges
            reaches the level, or it holds the level already where the search starts.
        """
        level = check.real("level", level)
        start = float(self.t[0]) if after is None else check.real("after", after)
        _times_in_span(self.t, start, "after")
        what = f"first time at the level {level:g} after t = {start:g}"
        return self._interval(what, readouts.crossing(self._strip(component), level, start))

    def _index(self, component: int) -> int:
        if not (isinstance(component, numbers.Integral) and 0 <= component < len(self.y)):
            raise ValueError(f"component must be a whole number from 0 to {len(self.y) - 1}, not {component!r}.")
        return int(component)

    def _strip(self, component: int) -> readouts.Strip:
        k = self._index(component)
        if self._curve is None:
            centre = readouts.broken_line(self.t, self.y[k])
        else:
            centre = PPoly(self._curve.c[..., k], self.t)
        return readouts.strip_around(centre, readouts.broken_line(self.t, self.width[k]))

    def _interval(self, what: str, reading: readouts.Reading) -> Interval:
        guarantee = f"The interval holds the solution's {what} whenever the band holds the solution. {self.guarantee}"
        return Interval(*reading, replace(self._promise, guarantee=guarantee))

    def __repr__(self) -> str:
        shape = "" if self._fitted is None else ", fitted"
        return f"Band(radius={self.radius:.3g}, n={self.t.size - 1}, d={len(self.y)}{shape}; {self._promise})"


def fitted_band(t: Array, y: Array, width: Array, promise: Promise, curve: PPoly | None = None) -> Band:
    """Return the band with a width (d, n+1) for each component and knot."""
    return Band(t, y, float(norm(width).max()), promise, width, curve)
