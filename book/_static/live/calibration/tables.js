// Tables of sizes. A table has a row for each component k, and a column for each step or knot j.
// A grid is { n, d, parts }: n steps of d components, each step cut into so many parts. Its points have the index i.

import { largest, range } from "../numerics/arrays.js";

export const LEAST_UNIT = 1e-300; // keeps a divisor above zero where all errors vanish

export function table(d, count, value) {
  return range(d, (k) => {
    const row = new Float64Array(count);
    for (let j = 0; j < count; j++) row[j] = value(k, j);
    return row;
  });
}

/** The 1-norm of each column. */
const norms = (sizes) => sizes.reduce((sum, row) => sum.map((value, j) => value + row[j]));

export const largestNorm = (sizes) => largest(norms(sizes));

/** The largest size within each step, of an array of states on the grid. */
export function stepMaxima({ n, d, parts }, states) {
  return table(d, n, (k, j) => {
    let most = 0;
    for (let i = j * parts; i <= (j + 1) * parts; i++) most = Math.max(most, Math.abs(states[i * d + k]));
    return most;
  });
}

/** The largest error within each step, of a path y against a `Target`. */
export function stepErrors({ n, d, parts, z }, y) {
  return table(d, n, (k, j) => {
    const left = y[j * d + k];
    const risePerPart = (y[(j + 1) * d + k] - left) / parts;
    let most = 0;
    for (let part = 0; part <= parts; part++)
      most = Math.max(most, Math.abs(z[(j * parts + part) * d + k] - (left + part * risePerPart)));
    return most;
  });
}

/** Give each knot the larger value of the two steps beside it. Straight lines then stay above every step's. */
export const atKnots = (sizes) =>
  table(sizes.length, sizes[0].length + 1, (k, j) => Math.max(sizes[k][j - 1] ?? 0, sizes[k][j] ?? 0));
