// The steps cannot close in on a pole without end. So they can pass one that is weak, or one that the solution meets
// just where the numerator vanishes too. But to pass it, a divisor must change its sign, and f is searched there.
//
// A problem lists its `quotients`, each { text, ofState, divisor, value }. `divisor()` and `value()` give its numbers
// at the place where f was last computed, and a point of a trail holds all the `divisors`.

import { range } from "../numerics/arrays.js";
import { slopeAt } from "../numerics/engine.js";
import { pointBeforeEnd } from "./trails.js";

const MOST_HALVINGS = 200; // toward a zero at 0, rounding would not end them for a thousand
const LAST_HALVINGS = 20; // over these, 1/x grows a millionfold and 1/√x a thousandfold
const UNBOUNDED = 30; // a growth over them that the rounding of 0/0 does not reach
const RUN_UP = 1e-7; // of the time so far: a distance that leaves room for those halvings
const RUN_OUT = Math.SQRT1_2; // of the run-up. With a simple share, an early halving would land next to the zero
const TILT = 0.01; // of a line beside the solution

const areOpposite = (one, other) => Math.sign(one) * Math.sign(other) < 0;

function lookAt(problem, quotient, { t, y }) {
  const slope = slopeAt(problem, t, y);
  return { t, y, slope, divisor: quotient.divisor(), value: quotient.value() };
}

const halfway = (one, other) => ({
  t: (one.t + other.t) / 2,
  y: one.y.map((value, k) => (value + other.y[k]) / 2),
});

/** Ever closer pairs of looks around the divisor's zero on a line. There are none if it keeps its sign. */
function bracketsOn(line, look) {
  let [before, after] = line.map(look);
  if (!areOpposite(before.divisor, after.divisor)) return [];
  const brackets = [[before, after]];
  while (brackets.length <= MOST_HALVINGS) {
    const middle = look(halfway(before, after));
    const isLostInRounding = [0, before.divisor, after.divisor].includes(middle.divisor);
    if (isLostInRounding) break;
    if (areOpposite(before.divisor, middle.divisor)) after = middle;
    else before = middle;
    brackets.push([before, after]);
  }
  return brackets;
}

/** Both must grow: sin(x)/x is a bounded quotient, and arctan(1/x) is a bounded slope. */
function hasPoleOn(line, problem, quotient) {
  const brackets = bracketsOn(line, (place) => lookAt(problem, quotient, place));
  if (!brackets.length) return false;
  const near = brackets.at(-1);
  const far = brackets.at(-LAST_HALVINGS) ?? brackets[0];
  const sizeOn = (bracket, read) => Math.max(...bracket.map((look) => Math.abs(read(look))));
  const grows = (read) => sizeOn(near, read) > UNBOUNDED * sizeOn(far, read);
  return grows(({ value }) => value) && problem.y0.some((_, k) => grows(({ slope }) => slope[k]));
}

/**
 * A line that passes just beside the trail's end. Along the solution of y′ = y/t, the slope is bounded.
 * Beside it the pole shows, at which all solutions meet, so that none has a better claim to go on.
 */
function lineBeside(trail) {
  const end = trail.at(-1);
  const start = pointBeforeEnd(trail, RUN_UP);
  const stretch = (k) => RUN_OUT + TILT * (k + 1);
  const beyond = {
    t: end.t + RUN_OUT * (end.t - start.t),
    y: range(end.y.length, (k) => end.y[k] + stretch(k) * (end.y[k] - start.y[k])),
  };
  return [start, beyond];
}

/** The quotients whose divisors change their sign between two points. */
export const crossedBetween = ({ quotients }, from, to) =>
  quotients.filter((_, k) => areOpposite(from.divisors[k], to.divisors[k]));

/** Whether f has a pole where the trail's last step has crossed a zero of this quotient's divisor. */
export const hasPassedPole = (problem, quotient, trail) =>
  [trail.slice(-2), lineBeside(trail)].some((line) => hasPoleOn(line, problem, quotient));
