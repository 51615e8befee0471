"""Tell whether a step passes through a pole of f, which no solution does.

The rate −y/(K + y) with a tiny K is nearly −1 on both sides of its pole. The solution comes to rest at 0, but a step
can pass 0 and −K at once, and go on falling with no defect to show for it. The divisor's sign gives it away.
"""

import numpy as np

from .guide import Step
from .job import Job
from .switches import bisect
from .watch import look_at

# A divisor may also vanish together with its dividend, as in sin(x)/x. So f is asked NEAR rounding units of t
# before the divisor's zero, where rounding does little harm. At a pole it is TALL times as large as at the step's ends.
NEAR = 1000
TALL = 10


def passes_pole(job: Job, step: Step, start: float, end: float) -> bool:
    """Tell whether a divisor in f changes its sign between two times of the step, and f is huge there."""

    def signs(t: float) -> list[bytes]:
        return look_at(job.problem, job.direction * t, step(t), watch_y=True).divisors

    if not job.divides or (first := signs(start)) == signs(end):
        return False
    distance = NEAR * job.grain(max(abs(start), abs(end)))
    before = bisect(job, lambda t: signs(t) == first, start, end, width=distance).before
    times = np.array([start, end, max(before - distance, start)])
    at_start, at_end, near = np.abs(job.try_f(times, step.y[:, None] + step.rise(times))).T
    return bool((near > TALL * np.maximum(at_start, at_end)).any())
