// Whether a solution has a growth or a decay that is too fast for a step h. Both are read from the eigenvalues λ of ∂f/∂y.

import { range, spreadOver, total } from "./arrays.js";
import { invert, Newton } from "./newton.js";

const PLACES = 200; // along a solution, at which the eigenvalues are looked at
const MOST_ROUNDS = 100; // an eigenvalue on the imaginary axis never settles
const SETTLED = 1e-3; // ample, since the trace only has to tell d from d − 2

/** Whether in each row the diagonal entry exceeds the sum of the others' sizes. */
function hasDominantDiagonal(matrix, d) {
  for (let i = 0; i < d; i++) {
    let others = 0;
    for (let k = 0; k < d; k++) if (k !== i) others += Math.abs(matrix[i * d + k]);
    if (!(matrix[i * d + i] > others)) return false;
  }
  return true;
}

/**
 * Whether a matrix, given row by row, has an eigenvalue with a negative real part. The matrix is overwritten.
 * Averaging it with its inverse, again and again, takes each eigenvalue to the sign of its real part.
 * The trace is then d if all are positive, and at most d − 2 if not.
 */
export function hasNegativeEigenvalue(matrix, d) {
  if (hasDominantDiagonal(matrix, d)) return false; // by Gershgorin's circles
  const scratch = matrix.slice();
  const inverse = matrix.slice();
  for (let round = 0; round < MOST_ROUNDS; round++) {
    scratch.set(matrix);
    invert(scratch, inverse, d);
    let change = 0;
    for (let i = 0; i < d * d; i++) {
      change += Math.abs(inverse[i] - matrix[i]);
      matrix[i] = (matrix[i] + inverse[i]) / 2;
    }
    if (!(change > SETTLED)) break;
  }
  return total(range(d, (k) => matrix[k * d + k])) < d - 1;
}

/**
 * Whether Re(hλ) < −2 somewhere along these points { t, y }. There, an explicit step turns a decay into a growth.
 * For the step −h/2, Newton's method inverts I + (h/2) ∂f/∂y, and 1/(1 + hλ/2) has a negative real part just there.
 */
export function hasFastDecay(problem, h, points) {
  const d = problem.y0.length;
  const newton = new Newton({ d, h: -h / 2, field: (t, y, _, slope) => problem.field(t, y, slope) });
  return spreadOver(points.length - 1, PLACES).some((i) => {
    newton.startAt(points[i].t, points[i].y);
    return hasNegativeEigenvalue(newton.inverse, d);
  });
}
