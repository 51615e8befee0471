// The three schemes, their noise and their error, as in the library, for one equation.
Live.define(({ problemOf }) => {
  /** Fill with uniform numbers from (low, high), by the generator sfc32. A stream and an index name the sequence. */
  function fillUniform(values, low, high, stream, index) {
    let [a, b, c, count] = [0x9e3779b9 | 0, stream | 0, index | 0, 1];
    for (let k = -15; k < values.length; k++) {
      const bits = (a + b + count++) | 0;
      a = b ^ (b >>> 9);
      b = (c + (c << 3)) | 0;
      c = (((c << 21) | (c >>> 11)) + bits) | 0;
      if (k >= 0) values[k] = low + ((high - low) * ((bits >>> 0) + 0.5)) / 4294967296;
    }
  }

  /** The order γ. */
  function orderOf({ scheme, problem, rho }) {
    const gamma = (problem === "weierstrass" ? rho : 1) + 0.5;
    return scheme === "RK" ? gamma : Math.min(gamma, 1);
  }

  /** The power of h in a stop of δ that follows n, such as "h^(γ−0.1)". */
  const powerOf = (stop, settings) => orderOf(settings) + Number(stop.replace("−", "-").match(/[+-][\d.]+/) ?? 0);
  const deltaOf = (stop, settings) => (typeof stop === "string" ? (1 / settings.n) ** powerOf(stop, settings) : stop);

  class SolverError extends Error {}

  /** One setting of problem, scheme, grid and noise. */
  class Run {
    constructor(settings, problem = problemOf(settings)) {
      const { n, scheme, noise, delta = 0, h = 1 / n } = settings;
      Object.assign(this, { problem, n, h, scheme, noise, delta: deltaOf(delta, settings) });
      this.scale = Math.max(h ** orderOf(settings), this.delta);
      this.growth = scheme === "RK" ? 0 : 1; // of the noise's limit with |y|
      this.taus = new Float64Array(n);
      this.noises = new Float64Array(2 * n).fill(-1); // two a step, as fractions of the limit; −1 is the bias
      this.y = new Float64Array(n + 1).fill(1);
    }

    /** The noisy field, given the draw e from [−1, 1]. */
    f(t, y, e) {
      return this.problem.f(t, y) + e * (this.delta * (1 + this.growth * Math.abs(y)));
    }

    step(t, y, tau, e = 0, e2 = 0) {
      const h = this.h;
      if (this.scheme === "EE") return y + h * this.f(t + tau * h, y, e);
      if (this.scheme === "IE") return this.solveImplicit(t + tau * h, y, e);
      const yTau = y + tau * h * this.f(t, y, e);
      return y + h * this.f(t + tau * h, yTau, e2);
    }

    /** Solve u = y + h f(θ, u) by the library's damped Newton method, so as to find the same root. */
    solveImplicit(theta, y, e) {
      let u = y;
      let slope = this.f(theta, u, e);
      let inverse = this.inverseJacobian(theta, u, e, slope);
      let damping = 1;
      for (let k = 0; k < 100; k++) {
        const correction = inverse * (y + this.h * slope - u);
        if (Math.abs(correction) <= 1e-12 * (Math.abs(u) + Math.abs(y))) return u + correction;
        const trial = u + damping * correction;
        const trialSlope = this.f(theta, trial, e);
        const shrinks = Math.abs((inverse * (y + this.h * trialSlope - trial)) / correction);
        damping = shrinks < 1 ? 1 : damping / 2;
        if (shrinks < 1) {
          u = trial;
          slope = trialSlope;
        }
        if (!(shrinks < 0.01)) inverse = this.inverseJacobian(theta, u, e, slope);
      }
      throw new SolverError(`Newton's method finds no implicit step near t = ${theta.toFixed(2)}. Use shorter steps.`);
    }

    inverseJacobian(theta, u, e, slope) {
      const nudged = u * (1 + 2 ** -26);
      return 1 / (1 - (this.h * (this.f(theta, nudged, e) - slope)) / (nudged - u));
    }

    /** The values at the knots, for the present taus and noises. The next call overwrites them. */
    march() {
      const { n, h, y, taus, noises } = this;
      for (let j = 0; j < n; j++) y[j + 1] = this.step(j * h, y[j], taus[j], noises[2 * j], noises[2 * j + 1]);
      return y;
    }

    /** A path depends on its family and index alone, so a slider changes the setting and not the luck. */
    path(family, index, fixedTau = null) {
      if (fixedTau === null) fillUniform(this.taus, 0, 1, 2 * family, index);
      else this.taus.fill(fixedTau);
      if (this.delta > 0 && this.noise === "uniform") fillUniform(this.noises, -1, 1, 2 * family + 1, index);
      return this.march();
    }
  }

  /** The solution on the library's grid, which cuts each step into equal parts. */
  class Target {
    constructor({ problem, n }, parts = Math.max(8, 2 * Math.ceil(1024 / n))) {
      Object.assign(this, { n, parts, last: n * parts });
      this.z = new Float64Array(this.last + 1);
      for (let i = 0; i <= this.last; i++) this.z[i] = problem.exact(i / this.last);
      this.knots = new Float64Array(n + 1).map((_, j) => this.z[j * parts]);
      this.slack = new Float64Array(n); // by how much the error within a step can exceed that at its ends
      for (let i = 0; i < this.last; i++) {
        const j = Math.floor(i / parts);
        this.slack[j] = Math.max(this.slack[j], Math.abs(this.errorAt(this.knots, i)));
      }
    }

    /** z − y at point i of the grid. */
    errorAt(y, i) {
      const j = Math.min(Math.floor(i / this.parts), this.n - 1);
      return this.z[i] - (y[j] + (i / this.parts - j) * (y[j + 1] - y[j]));
    }

    /** A path's largest error on the knots, and on the whole grid, where it is found at point `peak`. */
    measure(y) {
      const { n, parts, knots, slack } = this;
      let [sup, peak] = [0, 0];
      for (let j = 1; j <= n; j++) {
        const size = Math.abs(knots[j] - y[j]);
        if (size > sup) peak = j * parts;
        sup = Math.max(sup, size);
      }
      const onKnots = sup;
      for (let j = 0; j < n; j++) {
        if (Math.max(Math.abs(knots[j] - y[j]), Math.abs(knots[j + 1] - y[j + 1])) + slack[j] <= sup) continue;
        for (let i = j * parts + 1; i < (j + 1) * parts; i++) {
          const size = Math.abs(this.errorAt(y, i));
          if (size > sup) peak = i;
          sup = Math.max(sup, size);
        }
      }
      return { onKnots, sup, peak };
    }
  }

  return { Run, Target, SolverError, deltaOf, powerOf };
});
