// A stand-in for the unknown solution. It is followed at ever finer levels, until two of them agree.
// The finer of the two is the reference, and twice their gap is its margin. If no two agree, there is no band.

import { difference, largest, range, total } from "../numerics/arrays.js";
import { partsPerStep, SolverError, Target } from "../numerics/engine.js";
import { follow } from "./follow.js";
import { atKnots, largestNorm, stepMaxima, table } from "./tables.js";
import { onGrid } from "./trails.js";
import { timeInWords } from "./words.js";

const FINEST_LEVEL = 6; // at a tolerance of 1e-10. Soon after it, rounding takes over
const AGREED = 0.02; // of a component's range: the largest gap at which two levels agree
const AT_REST = 1e-7; // of all the ranges: a gap that is let pass in a component whose whole range is error
const ROUNDING = 1e-11; // of a component's size: what the sum of many steps can lose
const SLIGHT = 0.4; // of the error of the reader's run: with a larger gap, a finer level is worth its time
const SAFETY = 2; // the gap is about the coarser level's error, so this allows for levels that gain only a third
const PEAK = 1.1; // what strays is seen at some times only, and may peak between them

const ENDINGS = {
  "no start": (time, fault) =>
    `At the start, ${time}, ${fault} is infinite or has no value. Change the start values or the span.`,
  "blow-up": (time) => `The solution blows up near ${time}: it grows without bound, and does not exist beyond.`,
  end: (time) => `The solution ends near ${time}: it stays finite, but its slope becomes infinite.`,
  pole: (time, fault) =>
    `Near ${time} the solution meets a pole of ${fault}, or comes too close to it for the page to follow. Beyond a pole there may be no solution, or many.`,
  overflow: (time) => `The solution outgrows the computer’s numbers near ${time}. They stop at about 1.8e308.`,
  "no value": (time, fault) =>
    `Near ${time} the solution reaches the edge of the domain of ${fault}, and a step leaves it. To let it go on, put max(…, 0) around what must not be negative.`,
  "too long": (time) => `The solution changes too often or too fast for the page, which follows it only up to ${time}.`,
  sensitive: (time) =>
    `From about ${time} the solution is too sensitive for a band, as it is in chaos or next to a blow-up: two very accurate solutions part there.`,
};

/** No scheme and no n can cure this. */
export class NoReference extends SolverError {
  constructor(problem, kind, time, fault = problem.fault ?? "the right side") {
    super(ENDINGS[kind](timeInWords(problem, time), fault), time, kind);
  }
}

/** How far the solution strays from the straight lines between the grid's points, in each step of the run. */
function strays(trail, [a, b], { n, d, parts, last, z }) {
  const sizes = table(d, n, () => 0);
  const note = (place, k, value) => {
    const i = Math.min(Math.floor(place), last - 1);
    const line = z[i * d + k] + (place - i) * (z[(i + 1) * d + k] - z[i * d + k]);
    const j = Math.floor(i / parts);
    sizes[k][j] = Math.max(sizes[k][j], Math.abs(value - line));
  };
  const halfPart = (b - a) / (2 * last);
  const middles = onGrid(trail, [a + halfPart, b - halfPart], last - 1);
  for (let k = 0; k < d; k++) {
    for (let i = 0; i < last; i++) note(i + 1 / 2, k, middles[i * d + k]);
    for (const { t, y } of trail) note(((t - a) / (b - a)) * last, k, y[k]);
  }
  return sizes;
}

/** The least and the greatest value of each component. */
const limitsOf = (trail) =>
  range(trail[0].y.length, (k) => [-largest(trail.map(({ y }) => -y[k])), largest(trail.map(({ y }) => y[k]))]);

/** The finer of two trails on a run's grid. `partsAt` is the time from which they disagree, or null. */
function compared(run, coarse, trail) {
  const { n, problem } = run;
  const parts = partsPerStep(n);
  const [rough, z] = [coarse, trail].map((each) => onGrid(each, problem.span, n * parts));
  const target = new Target(run, parts, z);
  const gaps = stepMaxima(target, difference(z, rough));
  const limits = limitsOf(trail);
  const ranges = limits.map(([low, high]) => high - low);
  const roundings = limits.map(([low, high]) => ROUNDING * Math.max(-low, high));
  const slacks = roundings.map((rounding) => AT_REST * total(ranges) + rounding);
  const allowed = (k) => AGREED * ranges[k] + slacks[k];
  const parted = range(n, (j) => j).find((j) => gaps.some((row, k) => !(row[j] <= allowed(k))));
  return {
    target,
    trail,
    // What an error is compared with. A component at rest has no range, so the size of the state stands in.
    extents: ranges.map((spread, k) =>
      spread > 2 * slacks[k] + total(roundings) ? spread : largest(limits.flat().map(Math.abs)),
    ),
    gaps,
    largestGaps: gaps.map((row, k) => largest(row) - slacks[k]),
    partsAt: parted === undefined ? null : run.a + parted * run.h,
  };
}

/** A reference with the bounds on its own error: one `margin` for all, and `margins` for each component and knot. */
export function withMargins(reference, { span }) {
  const { target, trail, gaps } = reference;
  const hidden = strays(trail, span, target);
  const values = stepMaxima(target, target.z);
  const sizeIn = (k, j) => SAFETY * gaps[k][j] + PEAK * hidden[k][j] + ROUNDING * values[k][j];
  const sizes = table(target.d, target.n, sizeIn);
  return { ...reference, margin: largestNorm(sizes), margins: atKnots(sizes) };
}

/** One problem's solution. It keeps the levels that it has followed, since they serve every n. */
export class Solution {
  levels = [];

  constructor(problem) {
    this.problem = problem;
  }

  *at(level) {
    this.levels[level] ??= yield* follow(this.problem, level);
    return this.levels[level];
  }

  /** The reference for a run. `errorsAgainst(target)` gives the size of the run's error in each component. */
  *referenceFor(run, errorsAgainst = null) {
    let agreed = null;
    let failure = null;
    for (let level = 1; level <= FINEST_LEVEL; level++) {
      const coarse = yield* this.at(level - 1);
      const fine = coarse.kind === "too long" ? coarse : yield* this.at(level);
      if (fine.kind !== "whole") {
        // A coarse level can go astray, so an ending counts only once two levels have found it.
        const isSure = fine.kind === coarse.kind;
        if (isSure || !failure) failure = new NoReference(this.problem, fine.kind, fine.trail.at(-1).t, fine.fault);
        if (isSure || fine.kind === "too long") break;
      } else if (coarse.kind === "whole") {
        const reference = compared(run, coarse.trail, fine.trail);
        agreed = reference.partsAt === null ? reference : null;
        const errors = agreed && errorsAgainst?.(reference.target);
        if (!agreed) failure = new NoReference(this.problem, "sensitive", reference.partsAt);
        else if (!errors || reference.largestGaps.every((gap, k) => gap <= SLIGHT * errors[k])) break;
      }
    }
    if (!agreed) throw failure;
    return agreed;
  }
}
