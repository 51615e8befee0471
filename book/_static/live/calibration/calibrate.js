// The calibrated band, as in the library: a ranked error of simulated runs, plus a margin, around a fresh run.
// Further runs, which had no part in it, are drawn and tallied so that the reader can see it hold.

import { largest, range } from "../numerics/arrays.js";
import { Run, SolverError } from "../numerics/engine.js";
import { calibrated, ceil } from "../numerics/estimates.js";
import { REPORT_NOW } from "../numerics/jobs.js";
import { FAMILY, moments, slicedPath } from "./paths.js";
import { Solution, withMargins } from "./reference.js";
import { Fitted, Flat, typicalErrors } from "./shapes.js";
import { table } from "./tables.js";

// Each count of ranked runs is one less than a round number, since the fresh path takes a rank too.
const FEWEST_RANKED = 199; // the library's default
const STEADY_RANKED = 1999; // with so many, the radius hardly depends on the luck
const BEYOND_THE_CUT = 10; // ranks, the fresh path's among them. With fewer, the radius would rest on one or two extreme runs
const SHAPING_PATHS = 50; // they give the error's size at each time to about 10%, which costs a band little width
const FURTHER = 50; // runs in each draw
const FIRST_FURTHER = 10; // in the first picture, which must be quick to draw
const SHOWN = 100; // about so many points of a further run are drawn
const LARGEST_RADIUS = 1e300; // beyond it, an axis that holds the band would overflow

/** How many runs are ranked for the first band, and for the last. */
export function pathsFor(eps) {
  const first = Math.max(FEWEST_RANKED, ceil(BEYOND_THE_CUT / eps) - 1);
  return { first, last: Math.max(first, STEADY_RANKED) };
}

/** All that does not depend on ε or on the draw. `ranked` and `needs` grow as runs are measured. */
function* prepare(run, options, solution) {
  const shaping = yield* moments(run, SHAPING_PATHS, FAMILY.shaping);
  const agreed = yield* solution.referenceFor(run, (target) => typicalErrors(target, shaping).map(largest));
  const reference = withMargins(agreed, run.problem);
  const shape = options.shape === "fitted" ? new Fitted(reference, shaping) : new Flat(reference);
  return { reference, shape, centres: new Run(options, run.problem), ranked: [], needs: [] };
}

/** The first fresh run whose band holds the reference. To draw one that is known to miss would help nobody. */
function centreFor({ centres, shape }, factor) {
  for (let index = 0; ; index++) {
    const y = centres.path(FAMILY.centre, index);
    if (shape.measure(y).need <= factor) return y;
  }
}

function* rankUpTo(count, run, { shape, ranked }) {
  for (let index = ranked.length; index < count; index++) {
    const y = yield* slicedPath(run, FAMILY.ranked, index);
    ranked.push(shape.measure(y));
  }
}

/** The grid points at which errors are drawn. If steps are few, they include each knot and each middle, where it peaks. */
function shownPoints({ n, last }) {
  const halfSteps = 2 * n;
  const areFew = halfSteps <= SHOWN;
  const perHalfStep = Math.ceil(SHOWN / halfSteps);
  const pieces = areFew ? halfSteps * perHalfStep : Math.min(n, SHOWN);
  return range(pieces + 1, (i) => Math.round((i * last) / pieces));
}

/** So many further runs from the index `first` on, with their errors, and the needs of all runs up to them. */
function* furtherRuns(run, { shape, needs }, first, count) {
  const { target } = shape;
  const points = shownPoints(target);
  const runs = [];
  for (let index = first; index < first + count; index++) {
    const y = yield* slicedPath(run, FAMILY.further, index);
    const { need, peak, component } = shape.measure(y);
    // In a flat band, all components have a share in a miss.
    const hasShare = (k) => component === null || component === k;
    const atPeak = range(run.d, (k) => (hasShare(k) ? target.errorAt(y, peak, k) : null));
    const errors = table(run.d, points.length, (k, i) => target.errorAt(y, points[i], k));
    runs.push({ need, errors, peak: { share: peak / target.last, errors: atPeak } });
    needs[index] = need;
  }
  // After a link to a later draw, the tally's earlier runs have yet to be made.
  for (let index = 0; index < first; index++)
    needs[index] ??= shape.measure(yield* slicedPath(run, FAMILY.further, index)).need;
  return { runs, shares: points.map((i) => i / target.last), needs: needs.slice(0, first + count) };
}

function bandOf(run, work, ranked, { runs, shares, needs }, eps) {
  const { shape } = work;
  const factor = calibrated(Float64Array.from(ranked, ({ score }) => score).sort(), eps);
  const radius = shape.radius(factor);
  if (!(radius < LARGEST_RADIUS))
    throw new SolverError("The errors grow too large. Use a larger n, or shorten the span.");
  const centre = centreFor(work, factor);
  const isMiss = (need) => need > factor;
  return {
    y: table(run.d, run.n + 1, (k, j) => centre[j * run.d + k]),
    width: shape.widths(factor),
    radius,
    paths: ranked.length,
    shares,
    runs: runs.map((each) => ({ ...each, escapes: isMiss(each.need) })),
    count: needs.length,
    misses: needs.filter(isMiss).length,
    // A fresh run is as likely to take any rank among the ranked ones. This is at most ε, and the margin can lower it.
    chance: (ranked.filter(({ need }) => isMiss(need)).length + 1) / (ranked.length + 1),
  };
}

/** A job for the Worker. It reports a first band as soon as there is one, and then refines it. */
export function* calibrate(problem, options, kept) {
  const { eps, draw } = options;
  const { first, last } = pathsFor(eps);
  const run = new Run(options, problem);
  kept.solution ??= new Solution(problem);
  kept.work ??= yield* prepare(run, options, kept.solution);
  const { work } = kept;
  const resultsWith = (further) => () => {
    const ranked = work.ranked.slice(0, last); // a smaller ε may have left more, but a link must give one picture
    return { ...bandOf(run, work, ranked, further, eps), progress: ranked.length / last };
  };
  if (work.ranked.length < first) {
    yield* rankUpTo(first, run, work);
    const firstFew = yield* furtherRuns(run, work, 0, FIRST_FURTHER);
    yield resultsWith(firstFew);
    yield REPORT_NOW;
  }
  const ofThisDraw = yield* furtherRuns(run, work, FURTHER * draw, FURTHER);
  yield resultsWith(ofThisDraw);
  yield* rankUpTo(last, run, work);
}
