// The playground's job: choose n if that is left to the page, calibrate the band, and say what is wrong with it.
// Its results are { n, band, errors, warnings, remarks }. The lists hold troubles, and after an error there is no band.

import { calibrate } from "../calibration/calibrate.js";
import { Solution } from "../calibration/reference.js";
import { inWords } from "../calibration/words.js";
import { largest } from "../numerics/arrays.js";
import { SolverError } from "../numerics/engine.js";
import { setUp } from "./settings.js";
import { MOST_STEPS, startsWithLayer, USEFUL, usefulSteps } from "./steps.js";
import { isTooStiff, troubleOfFailure, troubleOfRuns, USE_IMPLICIT_EULER } from "./trouble.js";

// Implicit Euler is offered unasked if the page needs so many steps without it, and it needs this share of them.
const MANY_STEPS = 500;
const FAR_FEWER = 1 / 5;
const FAR_WIDER = 8; // than the usual error, as a flat band is if a layer or a pulse sets its radius
// Widths, as multiples of the range of the solution's values.
const WIDE = 1.5; // above this a band says little. The room over 1 spares a band that is merely coarse
const WIDE_AT_BEST = 0.5; // the same, where no larger n is to be had
const ABSURD = 1000; // above this the runs have nothing to do with the solution, and no picture could show both

/** The middle, over time, of the largest error that the further runs have in any component. */
function usualError({ shares, runs }) {
  const sizes = shares.map((_, i) => largest(runs.flatMap(({ errors }) => errors.map((row) => Math.abs(row[i])))));
  return sizes.sort((a, b) => a - b)[Math.floor(sizes.length / 2)];
}

/** One radius serves all components and times, so a large component or one bad moment can drown the rest. */
function remarksOnShape(band, { components }, { extents }) {
  const offer = (text) => [{ text, cures: [{ label: "Use a fitted band", changes: { shape: "fitted" } }] }];
  const drowned = components.find((_, k) => extents[k] > 0 && extents[k] < band.radius);
  if (drowned && components.length > 1)
    return offer(`A flat band has one radius for all components, and it is more than the whole range of ${drowned}.`);
  if (band.radius > USEFUL * largest(extents) && largest(extents) > 0 && band.radius > FAR_WIDER * usualError(band))
    return offer("A flat band has one radius for all times, and at most times the error is far smaller.");
  return [];
}

/** The band's half-width over the solution's range. A stiff layer rightly widens it at the start, so that is left out. */
function relativeWidth(band, problem, reference, { shape, scheme }) {
  const { extents } = reference;
  const share = (width, extent) => (extent > 0 ? width / extent : 0);
  if (shape === "fitted") return largest(band.width.map((row, k) => share(largest(row.subarray(2)), extents[k])));
  const hasLayer = scheme === "IE" && startsWithLayer(problem, reference);
  return share(hasLayer ? usualError(band) : band.radius, largest(extents));
}

/** The troubles of a band, judged once on its first form. */
function* verdictOn(band, options, { solution, work: { reference }, chosen }) {
  const { problem } = solution;
  const relative = relativeWidth(band, problem, reference, options);
  if (relative > (chosen === null ? WIDE_AT_BEST : WIDE)) {
    const seen = `The band is true but says little: its half-width is ${inWords(relative, 2)} times the solution’s range.`;
    const trouble = yield* troubleOfRuns(solution, options, relative > ABSURD ? "The runs are unstable." : seen);
    return relative > ABSURD ? { errors: [trouble] } : { warnings: [trouble] };
  }
  const remarks = options.shape === "flat" ? remarksOnShape(band, problem, reference) : [];
  // If an n is once stored as a floating-point number, V8 stores each later one so, and all loops over steps slow down.
  const most = Math.round(FAR_FEWER * chosen);
  const fewer =
    chosen >= MANY_STEPS &&
    isTooStiff(problem, { ...options, n: most }, reference) &&
    (yield* usefulSteps(solution, "IE", most));
  if (fewer)
    remarks.push({
      text: `The equation is stiff: implicit Euler needs only ${fewer} steps.`,
      cures: [USE_IMPLICIT_EULER],
    });
  return { remarks };
}

const results = (n, band, verdict) => ({ n, band, errors: [], warnings: [], remarks: [], ...verdict });

function* bands(options, kept) {
  let verdict;
  for (const yielded of calibrate(kept.job.problem, options, kept)) {
    if (typeof yielded !== "function") {
      yield yielded;
      continue;
    }
    verdict ??= yield* verdictOn(yielded(), options, kept);
    yield () => results(options.n, verdict.errors ? null : yielded(), verdict);
    if (verdict.errors) return;
  }
}

/** The Worker reads the text anew, since a problem cannot be sent to it. `chosen` is null if no n is useful. */
export function* simulate(settings, kept) {
  kept.job ??= setUp(settings);
  kept.solution ??= new Solution(kept.job.problem);
  const options = { ...kept.job.options, n: settings.n, eps: settings.eps, draw: settings.draw };
  try {
    if (settings.needsSteps) {
      kept.chosen ??= yield* usefulSteps(kept.solution, options.scheme);
      options.n = kept.chosen ?? MOST_STEPS;
    }
    yield* bands(options, kept);
  } catch (error) {
    if (!(error instanceof SolverError)) throw error;
    const trouble = yield* troubleOfFailure(kept.solution, options, error);
    yield () => results(options.n, null, { errors: [trouble] });
  }
}
