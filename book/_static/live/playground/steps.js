// Chooses n until the reader does: the fewest steps whose error is small beside the solution.

import { FAMILY, slicedPath, unlessLost } from "../calibration/paths.js";
import { stepErrors } from "../calibration/tables.js";
import { onGrid } from "../calibration/trails.js";
import { largest, range, total } from "../numerics/arrays.js";
import { Run, Target } from "../numerics/engine.js";

export const MOST_STEPS = 5000;
const LADDER = [20, 50, 100, 200, 500, 1000, 2000, MOST_STEPS];
const LOOKS = 1000; // at the solution, at least. Each n up to 200 divides it
const FEWEST_PARTS = 4; // of a step, between those looks
const TRIALS = 60; // runs. If one in twenty were far off, as the band would then be, 95 times in 100 one of them is
export const USEFUL = 0.08; // the share of its range that an error may reach in them
const LAYER = 1 / 4; // of a component's range: a leap so large within the shortest first step is a stiff layer

/** Each component's largest error, from step `first` on. Within a step it exceeds those at the ends by at most the bulge. */
function errorsOf(y, { n, d, knots }, bulges, first) {
  return range(d, (k) => {
    const bulge = bulges[k];
    let most = 0;
    for (let j = first; j < n; j++) {
      const i = j * d + k;
      const atEnds = Math.max(Math.abs(knots[i] - y[i]), Math.abs(knots[i + d] - y[i + d]));
      if (atEnds + bulge[j] > most) most = atEnds + bulge[j];
    }
    return most;
  });
}

export function startsWithLayer({ span: [a, b], y0 }, { trail, extents }) {
  const early = trail.filter(({ t }) => (t - a) / (b - a) <= 1 / MOST_STEPS);
  return early.some(({ y }) => y.some((value, k) => Math.abs(value - y0[k]) > LAYER * extents[k]));
}

function* areAccurate(run, reference) {
  const { trail, extents } = reference;
  const parts = Math.max(FEWEST_PARTS, LOOKS / run.n);
  const target = new Target(run, parts, onGrid(trail, run.problem.span, run.n * parts));
  const bulges = stepErrors(target, target.knots);
  // No n follows a layer, and implicit Euler need not. So the step that holds one is not judged.
  const first = run.scheme === "IE" && startsWithLayer(run.problem, reference) ? 1 : 0;
  for (let index = 1; index <= TRIALS; index++) {
    const y = yield* unlessLost(slicedPath(run, FAMILY.choice, index));
    if (!y) return false;
    const errors = errorsOf(y, target, bulges, first);
    if (errors.some((error, k) => error > USEFUL * extents[k])) return false;
    if (total(errors) > 2 * USEFUL * largest(extents)) return false; // a flat band's radius is their sum
  }
  return true;
}

/** The least n of the ladder, up to `most`, that gives a useful band, or null. Noise is left out: no n removes it. */
export function* usefulSteps(solution, scheme, most = MOST_STEPS) {
  const runWith = (n) => new Run({ n, scheme }, solution.problem);
  const reference = yield* solution.referenceFor(runWith(LADDER[0]));
  for (const n of LADDER.filter((each) => each <= most)) if (yield* areAccurate(runWith(n), reference)) return n;
  return null;
}
