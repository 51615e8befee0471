"""Find where f switches along a step: by its decisions, or by a jump of its values if it shows no decision."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._checks import Array
from .guide import Step
from .job import Job
from .watch import Look, look_at

ROUGHLY = 1e-3  # of the distance to a switch: close enough to aim a step at it
WITHIN = (0.2929, 0.6804)  # where a stride is looked into. Even shares would fall in step with a periodic f too easily.
# A margin can cross zero and come back between two looks, as in sin t > 0.999. That is ruled out where it is CLEAR
# times closer to its chord than to zero. Next to a switch it is zero, and must be STRAIGHT beside its rise instead.
CLEAR = 4
STRAIGHT = 8
AT_SWITCH = 1e-6  # of its rise: a margin that counts as zero
SHORTEST_STRIDE = 1e-12  # of the span
MAX_STRIDES = 200  # in one step. The step ends there, so that margins which are mere rounding cannot hold it up.
FADED = 1 / 16  # a change of f that shrinks to this share under bisection is no jump. One that grows as much is a pole.


class Bracket(NamedTuple):
    """The last time seen before a switch, and the first one after it."""

    before: float
    after: float


class Watch:
    """Follows f's decisions along the guide."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.sees_t = job.decides
        self.sees_y = True
        self._stride = job.resolution
        self._last = Look()

    def restart(self, t: float, y: Array) -> None:
        """Take the decisions at (t, y) as those that hold."""
        self._last = self._look(t, y) if self.sees_t else Look()

    def give_way(self) -> None:
        """Stop watching y, or else t. This is for decisions that follow the rounding, and so never settle."""
        self.sees_t &= self.sees_y
        self.sees_y = False

    def glance(self, step: Step, start: float, end: float, share: float) -> Bracket | None:
        """Return a switch, to that share of its distance, if the decisions at the end differ from those that hold."""
        if not self.sees_t or self._look(end, step(end)).outcomes == self._last.outcomes:
            return None
        return self._bisect(step, start, end, share)

    def scan(self, step: Step, start: float, end: float) -> Bracket | None:
        """Return the first switch, in strides over which all margins are nearly straight."""
        if not self.sees_t:
            return None
        found = None
        shortest = max(SHORTEST_STRIDE * self.job.span, 8 * self.job.grain(max(abs(start), abs(end))))
        for _ in range(MAX_STRIDES):
            if start >= end:
                return found
            far = min(start + max(self._stride, shortest), end)
            times = [*(start + share * (far - start) for share in WITHIN), far]
            looks = {time: self._look(time, step(time)) for time in times}
            changed = [time for time, look in looks.items() if look.outcomes != self._last.outcomes]
            if changed:
                found = self._bisect(step, start, changed[0], 0.0)
                end = found.before  # the strides go on up to there, since another switch may come first
            elif far - start <= 2 * shortest or _is_straight(self._last, *looks.values()):
                self._stride = max(self._stride, 2 * (far - start))
                self._last = looks[far]
                start = far
            else:
                self._stride = (far - start) / 2
        return Bracket(start, start + self.job.grain(start))

    def _look(self, t: float, y: Array) -> Look:
        return look_at(self.job.problem, self.job.direction * t, y, self.sees_y)

    def _bisect(self, step: Step, start: float, end: float, share: float) -> Bracket:
        def is_before(time: float) -> bool:
            return self._look(time, step(time)).outcomes == self._last.outcomes

        return bisect(self.job, is_before, start, end, share=share)


def bisect(
    job: Job, is_before: Callable[[float], bool], start: float, end: float, *, share: float = 0.0, width: float = 0.0
) -> Bracket:
    """Close in on a change, to that width or to that share of its distance from the start."""
    before, after = start, end
    while not _is_narrow(job, before, after, max(width, share * (before - start))):
        middle = before + (after - before) / 2
        if is_before(middle):
            before = middle
        else:
            after = middle
    return Bracket(before, after)


def find_jump(job: Job, step: Step, start: float, end: float, unit: Array) -> Bracket | None:
    """Return a jump of f's values along the step, if the half in which they change more keeps that change."""

    def slope(time: float) -> Array:
        return job.try_f(np.array([time]), step(time)[:, None])[:, 0] / unit

    before, after = start, end
    first, last = slope(before), slope(after)
    change = np.abs(last - first).max()
    while FADED * change < np.abs(last - first).max() < change / FADED:
        if _is_narrow(job, before, after, 0.0):
            return Bracket(before, after)
        middle = before + (after - before) / 2
        between = slope(middle)
        if np.abs(between - first).max() > np.abs(last - between).max():
            after, last = middle, between
        else:
            before, first = middle, between
    return None


def _is_narrow(job: Job, before: float, after: float, enough: float) -> bool:
    return after - before <= max(enough, job.grain(before), job.grain(after))


def _is_straight(*looks: Look) -> bool:
    for first, *inner, last in zip(*(look.margins for look in looks), strict=False):
        rise = last - first
        bulge = max(abs(margin - first - share * rise) for margin, share in zip(inner, WITHIN, strict=True))
        nearest = min(abs(first), abs(last))
        is_at_switch = nearest <= AT_SWITCH * abs(rise)
        if STRAIGHT * bulge > abs(rise) if is_at_switch else CLEAR * bulge > nearest:
            return False
    return True
