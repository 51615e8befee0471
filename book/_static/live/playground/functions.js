// The names that have a meaning of their own. These are Maps, so that a name such as "constructor" finds nothing.

import { CORNER, SLOPE, STAIRS, SWITCH, WAVE } from "../calibration/features.js";

/** A `feature` says where a function can make a pulse, in terms of `g` of its arguments, or else of its one argument. */
const entry = (value, python, more) => ({ value, python, ...more });
const difference = (a, b) => a - b;

export const FUNCTIONS = new Map(
  Object.entries({
    sin: entry(Math.sin, "np.sin", { feature: WAVE }),
    cos: entry(Math.cos, "np.cos", { feature: WAVE }),
    tan: entry(Math.tan, "np.tan", { feature: { room: STAIRS.room }, g: (a) => a / Math.PI + 0.5 }),
    arcsin: entry(Math.asin, "np.arcsin"),
    arccos: entry(Math.acos, "np.arccos"),
    arctan: entry(Math.atan, "np.arctan", { feature: SLOPE }),
    sinh: entry(Math.sinh, "np.sinh", { feature: SLOPE }),
    cosh: entry(Math.cosh, "np.cosh", { feature: SLOPE }),
    tanh: entry(Math.tanh, "np.tanh", { feature: SLOPE }),
    arcsinh: entry(Math.asinh, "np.arcsinh"),
    arccosh: entry(Math.acosh, "np.arccosh"),
    arctanh: entry(Math.atanh, "np.arctanh"),
    exp: entry(Math.exp, "np.exp", { feature: SLOPE }),
    ln: entry(Math.log, "np.log", { feature: CORNER }),
    log2: entry(Math.log2, "np.log2", { feature: CORNER }),
    log10: entry(Math.log10, "np.log10", { feature: CORNER }),
    sqrt: entry(Math.sqrt, "np.sqrt", { feature: CORNER }),
    cbrt: entry(Math.cbrt, "np.cbrt", { feature: CORNER }),
    abs: entry(Math.abs, "np.abs", { feature: CORNER }),
    sign: entry(Math.sign, "np.sign", { feature: SWITCH }),
    floor: entry(Math.floor, "np.floor", { feature: STAIRS }),
    ceil: entry(Math.ceil, "np.ceil", { feature: STAIRS }),
    min: entry(Math.min, "np.minimum", { feature: CORNER, g: difference }),
    max: entry(Math.max, "np.maximum", { feature: CORNER, g: difference }),
    mod: entry((a, b) => a - b * Math.floor(a / b), "np.mod", { feature: STAIRS, g: (a, b) => a / b }),
  }),
);

/** A power that is no whole number above 0 is also a root or a divisor. */
export const BASE_FEATURE = { feature: CORNER };

/** The features of the signs. A high power is as steep as an exponential. */
export const SIGN_FEATURES = new Map([
  ["/", { feature: CORNER, g: (_, b) => b }],
  ["^", { feature: SLOPE, g: (a, b) => b * Math.log(Math.abs(a)) }],
  ...["<", "<=", ">", ">=", "==", "!="].map((sign) => [sign, { feature: SWITCH, g: difference }]),
]);

/** Other spellings of those functions. */
export const ALIASES = new Map([
  ...["sin", "cos", "tan", "sinh", "cosh", "tanh"].map((name) => [`a${name}`, `arc${name}`]),
  ["log", "ln"],
  ["log_e", "ln"],
  ["log_2", "log2"],
  ["log_10", "log10"],
  ["sgn", "sign"],
]);

/** Functions that are read as 1 over another. */
export const RECIPROCALS = new Map(
  Object.entries({ sec: "cos", csc: "sin", cosec: "sin", cot: "tan", sech: "cosh", coth: "tanh" }),
);

export const CONSTANTS = new Map([
  ["π", entry(Math.PI, "np.pi")],
  ["e", entry(Math.E, "np.e")],
]);

export const COMPARISONS = new Map([
  ["<", (a, b) => a < b],
  ["<=", (a, b) => a <= b],
  [">", (a, b) => a > b],
  [">=", (a, b) => a >= b],
  ["==", (a, b) => a === b],
  ["!=", (a, b) => a !== b],
]);

const SPELLED = `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau
  upsilon phi chi psi omega`.split(/\s+/);
const LETTERS = "αβγδεζηθικλμνξοπρστυφχψω";

/** Greek letters by their spelling: "beta" is β, and "Omega" is Ω. */
export const GREEK = new Map(
  SPELLED.flatMap((word, k) => [
    [word, LETTERS[k]],
    [word[0].toUpperCase() + word.slice(1), LETTERS[k].toUpperCase()],
  ]),
);

/** "mod" is a function only before a bracket, and stays free as a name elsewhere. */
export const isFunction = (name) =>
  (FUNCTIONS.has(name) && name !== "mod") || ALIASES.has(name) || RECIPROCALS.has(name);
