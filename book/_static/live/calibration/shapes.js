// The two shapes of a band. A shape turns a factor into widths, and measures a path against the reference.
// A path's `score` is its error in the shape's unit. The scores are ranked to find the factor.
// Its `need` is the least factor at which the band around it, margin included, holds the reference. So the tally
// counts a miss where the need exceeds the factor. The need is reached at the grid point `peak`, in `component`.

import { largest } from "../numerics/arrays.js";
import { atKnots, LEAST_UNIT, largestNorm, stepErrors, table } from "./tables.js";

const FLOOR = 0.05; // no error is taken to be below this share of the errors nearby
const NEARBY = 100; // that is, within the span divided by this

/** The root mean square error where it is largest in each step, from the `moments` of some paths. */
export function typicalErrors(target, { mean, deviation }) {
  const { n, d } = target;
  const bias = stepErrors(target, mean);
  return table(d, n, (k, j) => Math.hypot(bias[k][j], Math.max(deviation[j * d + k], deviation[(j + 1) * d + k])));
}

/**
 * Turn typical errors into the shape of a band.
 * Where an error passes through zero, the least change of a path would count as many units, and so widen the whole
 * band. The floor prevents that. Nor is a unit smaller than the margin, below which an error cannot be measured.
 */
function yardstick(errors, margins) {
  const d = errors.length;
  const n = errors[0].length;
  const reach = 1 + Math.floor(n / NEARBY);
  const nearby = (k, j) => largest(errors[k].subarray(Math.max(0, j - reach), j + reach + 1));
  const floored = atKnots(table(d, n, (k, j) => Math.max(errors[k][j], FLOOR * nearby(k, j))));
  return table(d, n + 1, (k, j) => Math.max(floored[k][j], margins[k][j] + LEAST_UNIT));
}

/** One radius in the 1-norm, for all times. */
export class Flat {
  constructor({ target, margin }) {
    this.target = target;
    this.margin = margin;
  }

  radius(factor) {
    return factor + this.margin;
  }

  widths(factor) {
    return table(this.target.d, this.target.n + 1, () => this.radius(factor));
  }

  measure(y) {
    const { sup, peak } = this.target.measure(y);
    return { score: sup, need: sup - this.margin, peak, component: null };
  }
}

/** A width for each component and knot, in proportion to the typical error there. */
export class Fitted {
  /** `shaping` holds the moments of some paths that serve no other purpose. */
  constructor({ target, margins }, shaping) {
    this.target = target;
    this.margins = margins;
    this.unit = yardstick(typicalErrors(target, shaping), margins);
    // How far the reference strays from its chord in each step. An error within exceeds those at the ends by no more.
    this.bulge = stepErrors(target, target.knots);
  }

  radius(factor) {
    return largestNorm(this.widths(factor));
  }

  widths(factor) {
    return table(this.target.d, this.target.n + 1, (k, j) => factor * this.unit[k][j] + this.margins[k][j]);
  }

  /** Update `found` with component k in step j, from the part `first` of the step to its end. */
  search(y, k, j, first, found) {
    const { d, parts, z } = this.target;
    const unit = this.unit[k];
    const margins = this.margins[k];
    for (let part = first; part <= parts; part++) {
      // The path, the unit and the margin are all straight between the knots.
      const after = part / parts;
      const before = 1 - after;
      const error = Math.abs(z[(j * parts + part) * d + k] - (before * y[j * d + k] + after * y[j * d + d + k]));
      const weight = 1 / (before * unit[j] + after * unit[j + 1]);
      const need = (error - (before * margins[j] + after * margins[j + 1])) * weight;
      if (error * weight > found.score) found.score = error * weight;
      if (need <= found.need) continue;
      found.need = need;
      found.peak = j * parts + part;
      found.component = k;
    }
  }

  /** The knots come first. They rule out most steps, whose inner points would take most of the time. */
  measure(y) {
    const { n, d, parts, knots } = this.target;
    const found = { score: 0, need: -Infinity, peak: 0, component: 0 };
    // The need is below the score, so a point that cannot raise the need cannot raise the score either.
    for (let k = 0; k < d; k++) {
      const unit = this.unit[k];
      for (let j = 1; j <= n; j++) {
        const error = Math.abs(knots[j * d + k] - y[j * d + k]);
        if (error > found.need * unit[j]) this.search(y, k, j - 1, parts, found);
      }
    }
    for (let k = 0; k < d; k++) {
      const unit = this.unit[k];
      const bulge = this.bulge[k];
      let atStart = Math.abs(knots[k] - y[k]);
      for (let j = 0; j < n; j++) {
        const atEnd = Math.abs(knots[(j + 1) * d + k] - y[(j + 1) * d + k]);
        // The error's bound and the unit are both straight, so their ratio is largest at an end.
        const mayRaise = atStart + bulge[j] > found.need * unit[j] || atEnd + bulge[j] > found.need * unit[j + 1];
        if (mayRaise) this.search(y, k, j, 1, found);
        atStart = atEnd;
      }
    }
    return found;
  }
}
