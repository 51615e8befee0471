// The three schemes, their noise and their error, as in the library, for the catalogue and for typed systems.
// A problem has y0 and a span, by default [1] and [0, 1]. With one component, f(t, y) returns the slope.
// With more, field(t, y, slope) writes it. In an array of states, component k at point j has the index j·d + k.

import { stateAt } from "./arrays.js";
import { bisect, Newton, norm, solveScalar } from "./newton.js";
import { problemOf } from "./problems.js";

// ∞ − ∞ has no value either. So a lost path has overflowed if it had grown by this factor before.
const RUNAWAY = 1e6;
export const JUST_AFTER = [1e-8, 1e-6]; // shares of a length of time
const BOUNDED = 2; // between those two times a bounded f hardly changes, and 1/√t grows tenfold

/** Fill with uniform numbers from (low, high), by the generator sfc32. A stream and an index name the sequence. */
export function fillUniform(values, low, high, stream, index) {
  // Each sum is cut to 32 bits at once, which keeps it out of floating point.
  let a = 0x9e3779b9 | 0;
  let b = stream | 0;
  let c = index | 0;
  let count = 1;
  const unit = (high - low) / 2 ** 32;
  for (let k = -15; k < values.length; k++) {
    const bits = (((a + b) | 0) + count++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + bits) | 0;
    if (k >= 0) values[k] = low + unit * ((bits >>> 0) + 0.5);
  }
}

/** The order γ. In the catalogue, only the rough problem heeds ϱ. */
function orderOf({ scheme, problem, rho }) {
  const gamma = (["weierstrass", "typed"].includes(problem) ? rho : 1) + 0.5;
  return scheme === "RK" ? gamma : Math.min(gamma, 1);
}

/** The power of h in a stop of δ that follows n, such as "h^(γ−0.1)". */
export const powerOf = (stop, settings) => orderOf(settings) + Number(stop.replace("−", "-").match(/[+-][\d.]+/) ?? 0);

export function deltaOf(stop, settings) {
  const [a, b] = settings.span ?? [0, 1];
  return typeof stop === "string" ? (Math.abs(b - a) / settings.n) ** powerOf(stop, settings) : stop;
}

/** A run that cannot go on. `time` says where, and `kind` why: "no root", "overflow", "no value" or "undefined instant". */
export class SolverError extends Error {
  constructor(message, time, kind) {
    super(message);
    this.time = time;
    this.kind = kind;
  }
}

const scratches = []; // for each d, a state and a slope. A `field` is fastest if it only ever meets one kind of array

/** The right side of a problem that has a `field`, as a new array like y. */
export function slopeAt(problem, t, y) {
  const d = y.length;
  scratches[d] ??= [new Float64Array(d), new Float64Array(d)];
  const [state, slope] = scratches[d];
  for (let k = 0; k < d; k++) state[k] = y[k];
  problem.field(t, state, slope);
  return y.map((_, k) => slope[k]);
}

/** Whether f has no value at the time t alone, as sin(t)/t has none at 0. It is tried a small part of `length` later. */
export function isUndefinedInstant(problem, t, y, length) {
  if (!slopeAt(problem, t, y).some(Number.isNaN)) return false;
  const [near, far] = JUST_AFTER.map((share) => norm(slopeAt(problem, t + share * length, y)));
  return near <= BOUNDED * far; // which fails at a pole, and if f has no value there either
}

const formatTime = (t) => String(Number(t.toPrecision(4))).replace("-", "−");

/** One setting of problem, scheme, grid and noise. */
export class Run {
  constructor(settings, problem = problemOf(settings)) {
    const { y0 = [1], span: [a, b] = [0, 1] } = problem;
    const { n, scheme, noise, delta = 0, h = (b - a) / n } = settings;
    const d = y0.length;
    Object.assign(this, { problem, n, d, a, h, scheme, noise, delta: deltaOf(delta, settings) });
    this.scale = Math.max(Math.abs(h) ** orderOf(settings), this.delta);
    this.growth = scheme === "RK" ? 0 : 1; // of the noise's limit with ‖y‖
    this.taus = new Float64Array(n);
    // Two draws a step for each component, as fractions of the limit. −1 is the bias.
    this.noises = new Float64Array(2 * n * d).fill(-1);
    this.y = new Float64Array((n + 1) * d);
    this.y.set(y0);
    this.state = new Float64Array(d);
    this.scout = new Float64Array(d);
    this.slope = new Float64Array(d);
    this.newton = new Newton(this);
  }

  /** The noisy field of one equation, given the draw e from [−1, 1]. */
  f(t, y, e) {
    return this.problem.f(t, y) + e * (this.delta * (1 + this.growth * Math.abs(y)));
  }

  /** One step of one equation. */
  step(t, y, tau, e = 0, e2 = 0) {
    const h = this.h;
    if (this.scheme === "EE") return y + h * this.f(t + tau * h, y, e);
    if (this.scheme === "RK") return y + h * this.f(t + tau * h, y + tau * h * this.f(t, y, e), e2);
    const u = solveScalar(this, t + tau * h, y, e);
    return Number.isNaN(u) ? this.rescueOne(t + tau * h, y, e) : u;
  }

  rescueOne(theta, y, e) {
    return this.rescue(theta, [y], ([u]) => [this.f(theta, u, e)])[0];
  }

  /** The noisy field of a system, written into `slope`. The components share the noise's limit. */
  field(t, y, draw, slope) {
    const { d, noises } = this;
    this.problem.field(t, y, slope);
    if (this.delta === 0) return;
    const share = (this.delta * (1 + this.growth * norm(y))) / d;
    for (let k = 0; k < d; k++) slope[k] += noises[draw * d + k] * share;
  }

  /** The same step for a system: move the state y across step j, which starts at time t. */
  advance(t, y, tau, j) {
    const { d, h, scout, slope } = this;
    if (this.scheme === "IE") {
      if (!this.newton.solve(t + tau * h, y, 2 * j)) y.set(this.rescueSystem(t + tau * h, y, 2 * j));
      return;
    }
    if (this.scheme === "EE") this.field(t + tau * h, y, 2 * j, slope);
    else {
      this.field(t, y, 2 * j, slope);
      for (let k = 0; k < d; k++) scout[k] = y[k] + tau * h * slope[k];
      this.field(t + tau * h, scout, 2 * j + 1, slope);
    }
    for (let k = 0; k < d; k++) y[k] += h * slope[k];
  }

  rescueSystem(theta, y, draw) {
    return this.rescue(theta, y, (u) => {
      this.field(theta, u, draw, this.slope);
      return this.slope;
    });
  }

  /** The end of an implicit step on which Newton's method has failed. */
  rescue(theta, y, slopeAt) {
    const root = bisect(slopeAt, y, this.h);
    if (root) return root;
    throw new SolverError(
      `Newton's method finds no implicit step near t = ${formatTime(theta)}. Use shorter steps.`,
      theta,
      "no root",
    );
  }

  marchOne(from, to) {
    const { a, h, y, taus, noises } = this;
    for (let j = from; j < to; j++) y[j + 1] = this.step(a + j * h, y[j], taus[j], noises[2 * j], noises[2 * j + 1]);
  }

  marchSystem(from, to) {
    const { d, a, h, y, taus, state } = this;
    for (let k = 0; k < d; k++) state[k] = y[from * d + k];
    for (let j = from; j < to; j++) {
      this.advance(a + j * h, state, taus[j], j);
      for (let k = 0; k < d; k++) y[(j + 1) * d + k] = state[k];
    }
  }

  /** The values at the knots, for the present taus and noises. The next call overwrites them. */
  march(from = 0, to = this.n) {
    const { d, y } = this;
    if (d === 1) this.marchOne(from, to);
    else this.marchSystem(from, to);
    // A value that is not finite stays so, which makes one look enough.
    for (let k = 0; k < d; k++) if (!Number.isFinite(y[to * d + k])) throw this.notFinite();
    return y;
  }

  /** A path depends on its family and index alone, so a slider changes the setting and not the luck. */
  draw(family, index, fixedTau = null) {
    if (fixedTau === null) fillUniform(this.taus, 0, 1, 2 * family, index);
    else this.taus.fill(fixedTau);
    if (this.delta > 0 && this.noise === "uniform") fillUniform(this.noises, -1, 1, 2 * family + 1, index);
  }

  path(family, index, fixedTau = null) {
    this.draw(family, index, fixedTau);
    return this.march();
  }

  notFinite() {
    const { a, h, d, y } = this;
    const lost = y.findIndex((value) => !Number.isFinite(value));
    const j = Math.floor(lost / d);
    const hasGrown = norm(stateAt(y, d, j - 1)) > RUNAWAY * (1 + norm(stateAt(y, d, 0)));
    const start = stateAt(y, d, j - 1);
    if (this.scheme === "RK" && this.problem.field && isUndefinedInstant(this.problem, a + h * (j - 1), start, h))
      return new SolverError(
        `f has no value at t = ${formatTime(a + h * (j - 1))}.`,
        a + h * (j - 1),
        "undefined instant",
      );
    const kind = hasGrown ? "overflow" : "no value";
    return new SolverError(`A path is not finite at t = ${formatTime(a + h * j)}. Use shorter steps.`, a + h * j, kind);
  }
}

/** The library's grid cuts each step into at least 8 parts, and the span into at least 2,048. */
export const partsPerStep = (n) => Math.max(8, Math.ceil(2048 / n));

function solutionOn({ problem }, last) {
  const [[a, b], z] = [problem.span ?? [0, 1], new Float64Array(last + 1)];
  for (let i = 0; i <= last; i++) z[i] = problem.exact(a + (b - a) * (i / last));
  return z;
}

/** The solution z on that grid: the problem's own, or a stand-in that is given. */
export class Target {
  found = 0;
  constructor(run, parts = partsPerStep(run.n), z = solutionOn(run, run.n * parts)) {
    const { n, d = 1 } = run;
    const knots = new Float64Array((n + 1) * d);
    const slack = new Float64Array(n); // by how much the error within a step can exceed that at its ends
    Object.assign(this, { n, d, parts, last: n * parts, z, knots, slack, sizes: new Float64Array(n + 1) });
    for (let j = 0; j <= n; j++) for (let k = 0; k < d; k++) knots[j * d + k] = z[j * parts * d + k];
    for (let j = 0; j < n; j++) slack[j] = this.largestIn(knots, j);
  }

  /** Component k of z − y at point i of the grid. */
  errorAt(y, i, k = 0) {
    const { d, parts } = this;
    const j = Math.min(Math.floor(i / parts), this.n - 1);
    return this.z[i * d + k] - (y[j * d + k] + (i / parts - j) * (y[(j + 1) * d + k] - y[j * d + k]));
  }

  /** A path's largest error inside step j. Its point of the grid is left in `found`. */
  largestIn(y, j) {
    const { d, parts, z } = this;
    const first = j * parts;
    const share = 1 / parts;
    let largest = 0;
    for (let part = 1; part < parts; part++) {
      let size = 0;
      for (let k = 0; k < d; k++) {
        const left = y[j * d + k];
        size += Math.abs(z[(first + part) * d + k] - (left + part * share * (y[j * d + d + k] - left)));
      }
      if (size > largest) {
        largest = size;
        this.found = first + part;
      }
    }
    return largest;
  }

  /** A path's largest error on the knots, and on the whole grid, where it is found at point `peak`. */
  measure(y) {
    const { n, d, parts, knots, slack, sizes } = this;
    let sup = 0;
    let peak = 0;
    for (let j = 1; j <= n; j++) {
      let size = Math.abs(knots[j * d] - y[j * d]);
      for (let k = 1; k < d; k++) size += Math.abs(knots[j * d + k] - y[j * d + k]);
      sizes[j] = size;
      if (size > sup) {
        sup = size;
        peak = j * parts;
      }
    }
    const onKnots = sup;
    for (let j = 0; j < n; j++) {
      if (sizes[j] + slack[j] <= sup && sizes[j + 1] + slack[j] <= sup) continue;
      const size = this.largestIn(y, j);
      if (size > sup) {
        sup = size;
        peak = this.found;
      }
    }
    return { onKnots, sup, peak };
  }
}
