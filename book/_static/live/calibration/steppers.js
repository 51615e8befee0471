// The steps with which follow.js crosses the span. A point is { t, y, slope, watched, divisors }.
// See features.js and poles.js for the last two.

import { range } from "../numerics/arrays.js";
import { slopeAt } from "../numerics/engine.js";
import { hasNegativeEigenvalue } from "../numerics/growth.js";
import { Newton, norm } from "../numerics/newton.js";

// Kennedy and Carpenter's diagonally implicit method of order 4, with a check of order 3. It is L-stable, so stiffness
// costs nothing, and its weights are small, so it does not magnify a rough f. Stage 0 is the step's start.
// Row i gives the next stage from the earlier slopes, and its own slope has the weight DIAGONAL. The last is the step's end.
export const DIAGONAL = 1 / 4;
export const TIMES = [1 / 2, 83 / 250, 31 / 50, 17 / 20, 1];
export const STAGES = [
  [1 / 4],
  [8611 / 62500, -1743 / 31250],
  [5012029 / 34652500, -654441 / 2922500, 174375 / 388108],
  [15267082809 / 155376265600, -71443401 / 120774400, 730878875 / 902184768, 2285395 / 8070912],
  [82889 / 524892, 0, 15625 / 83664, 69875 / 102672, -2260 / 8211],
];
export const CHECK = [
  4586570599 / 29645900160,
  0,
  178811875 / 945068544,
  814220225 / 1159782912,
  -3700637 / 11593932,
  61727 / 225920,
];
const ERROR_WEIGHTS = [...STAGES.at(-1), DIAGONAL].map((weight, i) => weight - CHECK[i]);
const NEGLIGIBLE = 1e-280; // nearer to 0, numbers lose their digits

export function pointAt(problem, t, y) {
  const slope = slopeAt(problem, t, y);
  const watched = problem.watch(t, y);
  const divisors = problem.quotients.map((quotient) => quotient.divisor());
  return { t, y, slope, watched, divisors };
}

/** With the slope at the step's end, since f may have none at its start. Its error is not judged. */
export function eulerStep(problem, { t, y, watched }, h) {
  const slope = slopeAt(problem, t + h, y);
  const reached = y.map((value, k) => value + h * slope[k]);
  const end = pointAt(problem, t + h, reached);
  return { end, error: 0, samples: [watched, end.watched] };
}

/** The sum of component k of the stages' slopes, with these weights, times h. */
function rise(weights, slopes, h, k) {
  let sum = 0;
  for (let i = 0; i < weights.length; i++) sum += h * weights[i] * slopes[i][k];
  return sum;
}

export class ImplicitStepper {
  /** Steps no longer than an `instant` are trusted not to hide a growth. */
  constructor(problem, instant) {
    this.problem = problem;
    this.instant = instant;
    this.d = problem.y0.length;
    this.h = Number.NaN; // of each stage's equation, which Newton's method reads here, as it does `d` and `field`
    this.newton = new Newton(this);
    this.state = new Float64Array(this.d);
    this.slopes = range(STAGES.length + 1, () => new Float64Array(this.d));
  }

  field(t, y, _, slope) {
    this.problem.field(t, y, slope);
  }

  /** Null if it fails. A step has the point at its `end`, its relative `error`, and `samples` of what is watched. */
  step({ t, y, slope, watched }, h) {
    const { problem, d, state, slopes } = this;
    this.h = DIAGONAL * h;
    for (let k = 0; k < d; k++) slopes[0][k] = slope[k];
    const samples = [watched];
    for (let i = 0; i < STAGES.length; i++) {
      const time = t + TIMES[i] * h;
      for (let k = 0; k < d; k++) state[k] = y[k] + rise(STAGES[i], slopes, h, k);
      if (!this.newton.solve(time, state)) return null;
      problem.field(time, state, slopes[i + 1]);
      samples.push(problem.watch(time, state));
    }
    const error = this.relativeError(y, h); // first, since the test of growth overwrites the inverse
    if (this.dampsGrowth(h)) return null;
    const reached = y.map((_, k) => state[k]);
    return { end: pointAt(problem, t + h, reached), error, samples };
  }

  /** Errors are relative, since a tiny component may grow again. One that stays near 0 is judged by what flows into it. */
  relativeError(start, h) {
    const { d, newton, state, slopes } = this;
    let most = 0;
    for (let k = 0; k < d; k++) {
      let inflow = NEGLIGIBLE;
      for (let j = 0; j < d; j++) inflow += Math.abs(newton.inverse[k * d + j] * state[j]);
      const error = Math.abs(rise(ERROR_WEIGHTS, slopes, h, k));
      most = Math.max(most, error / (Math.abs(start[k]) + inflow));
    }
    return most;
  }

  /**
   * A long implicit step turns a fast growth into a decay, with no sign of an error. Next to a jump of f, the
   * difference quotients mimic such a growth, so the shortest steps are let pass.
   */
  dampsGrowth(h) {
    const isAtRest = this.slopes.every((slope) => norm(slope) === 0);
    return !isAtRest && Math.abs(h) > this.instant && hasNegativeEigenvalue(this.newton.inverse, this.d);
  }
}
