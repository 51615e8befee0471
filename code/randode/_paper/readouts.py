"""Numbers that a band encloses: a peak, its time, an integral, and the time of a crossing.

One rule gives them all. The solution lies between two edges, which are piecewise polynomials. Between its knots and
turning points an edge only rises or only falls, so its values at those times say all that happens between them.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.interpolate import PPoly

from .._checks import DOUBLE, Array

Reading: TypeAlias = tuple[float, float, float]  # the number on the band's centre, and a lower and an upper bound

ROUNDINGS_A_TERM = 4  # what each term of a polynomial can cost, when it is formed, evaluated or integrated
HALVINGS = 64  # they shrink any step to less than the rounding of its length


class Strip(NamedTuple):
    """One component of a band. The breakpoints of all three curves are its knots, which fall on a backward span."""

    lower: PPoly
    centre: PPoly
    upper: PPoly


def broken_line(t: Array, y: Array) -> PPoly:
    """Join the values y (n+1,) by straight lines."""
    return PPoly([np.diff(y) / np.diff(t), y[:-1]], t)


def strip_around(centre: PPoly, width: PPoly) -> Strip:
    """Put an edge on each side of the centre, a little farther out than `width` so that rounding cannot cross it."""
    size = np.abs(_terms(centre)).sum(axis=0) + np.abs(_terms(width)).sum(axis=0)
    reach = np.zeros(centre.c.shape)
    reach[-len(width.c) :] = width.c
    reach[-1] += ROUNDINGS_A_TERM * len(centre.c) * DOUBLE * size
    return Strip(PPoly(centre.c - reach, centre.x), centre, PPoly(centre.c + reach, centre.x))


def peak(strip: Strip) -> Reading:
    """The solution gets at least as high as the lower edge, and no higher than the upper one."""
    low, value, high = (_highest(curve) for curve in strip)
    return value, low, high


def peak_time(strip: Strip) -> Reading:
    """The solution can peak only while the upper edge is as high as the lower edge ever gets."""
    least_peak = _highest(strip.lower)
    times = _landmarks(strip.upper)
    from_the_start, _ = _first_reach(strip.upper, times, least_peak)
    from_the_end, _ = _first_reach(strip.upper, times[::-1], least_peak)
    candidates = _landmarks(strip.centre)
    value = float(candidates[strip.centre(candidates).argmax()])
    return value, min(from_the_start, from_the_end), max(from_the_start, from_the_end)


def integral(strip: Strip) -> Reading:
    """The solution's integral lies between those of the edges. On a backward span the upper edge has the smaller."""
    of_lower, value, of_upper = (_integral(curve) for curve in strip)
    return value, min(of_lower, of_upper), max(of_lower, of_upper)


def crossing(strip: Strip, level: float, start: float) -> Reading:
    """The solution reaches a level no sooner than the nearer edge does, and no later than the farther one."""
    lowest = float(strip.lower(start))
    highest = float(strip.upper(start))
    if lowest <= level <= highest:
        raise ValueError(
            f"The band holds the level {level:.6g} already at t = {start:.6g}, so it cannot tell on which side the "
            "solution starts. For a later crossing, pass after=, with a time at which the band is clear of the level."
        )
    # A fall to the level is a rise in the mirror image.
    sign = 1 if highest < level else -1
    far, centre, near = (PPoly(sign * curve.c, curve.x) for curve in strip[::sign])
    goal = sign * level

    near_times = _landmarks(near, start)
    if (nearest := near(near_times).max()) < goal:
        side = "below" if sign > 0 else "above"
        raise ValueError(
            f"There is no crossing of {level:.6g}: from t = {start:.6g} on, "
            f"the whole band stays at or {side} {sign * nearest:.6g}."
        )
    soonest, _ = _first_reach(near, near_times, goal)

    far_times = _landmarks(far, start)
    if far(far_times).max() < goal:
        raise ValueError(
            f"The band cannot tell whether the solution reaches {level:.6g}: one edge does, at t = {soonest:.6g}, "
            "but the other never. A narrower band can tell, unless the solution only touches that level."
        )
    _, latest = _first_reach(far, far_times, goal)
    _, value = _first_reach(centre, _landmarks(centre, start), goal)
    return value, min(soonest, latest), max(soonest, latest)


def _terms(curve: PPoly) -> Array:
    """The coefficients of each piece, (k, n), in a variable that runs from 0 to 1 across it. The highest is first."""
    powers = np.arange(len(curve.c))[::-1, None]
    terms: Array = curve.c * np.diff(curve.x) ** powers
    return terms


def _integral(curve: PPoly) -> float:
    """`PPoly.integrate` would do, but that its rounding grows with the number of pieces."""
    means = _terms(curve) / np.arange(len(curve.c), 0, -1)[:, None]
    return math.fsum(means.sum(axis=0) * np.diff(curve.x))


def _highest(curve: PPoly) -> float:
    return float(curve(_landmarks(curve)).max())


def _landmarks(curve: PPoly, start: float | None = None) -> Array:
    """The times between which a curve only rises or only falls, in the order of the span, from `start` on."""
    knots = curve.x
    start = knots[0] if start is None else start
    ends = np.nextafter(knots[1:], knots[:-1])  # two pieces need not quite meet, and a knot belongs to the later one
    direction = np.sign(knots[-1] - knots[0])
    forward = np.sort(direction * np.concatenate([[start], knots, ends, _turning_points(curve)]))
    times: Array = direction * forward[forward >= direction * start]
    return times


def _turning_points(curve: PPoly) -> Array:
    slopes = _terms(curve.derivative())
    sizes = np.abs(slopes)
    # Roots are slow to find, so skip each piece whose slope at its start outweighs all change in it.
    pieces = np.flatnonzero(sizes[-1] < sizes[:-1].sum(axis=0))
    if pieces.size == 0:
        return np.empty(0)
    # The root finder divides by the highest term, so one that is mere rounding would spoil the others.
    slopes[sizes < DOUBLE * sizes.sum(axis=0)] = 0
    side_by_side = PPoly(slopes[:, pieces], np.arange(pieces.size + 1))
    places, shares = np.divmod(side_by_side.roots(discontinuity=False, extrapolate=False), 1)
    inside = shares > 0
    steps = pieces[places[inside].astype(int)]
    times: Array = curve.x[steps] + shares[inside] * np.diff(curve.x)[steps]
    return times


def _first_reach(curve: PPoly, landmarks: Array, level: float) -> tuple[float, float]:
    """Return a time just before and one just after the curve first gets as high as a level that it does reach."""
    first = int(np.argmax(curve(landmarks) >= level))
    before = float(landmarks[max(first - 1, 0)])
    after = float(landmarks[first])
    for _ in range(HALVINGS):  # unlike a root finder, this keeps a time on each side
        middle = (before + after) / 2
        if curve(middle) >= level:
            after = middle
        else:
            before = middle
    return before, after
