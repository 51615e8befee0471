// Writes a tree as plain text, which reads back as the same tree, or as a Python expression.

import { COMPARISONS, FUNCTIONS } from "./functions.js";
import { isSum } from "./reading/trees.js";

const RANKS = new Map(Object.entries({ "+": 1, "-": 1, "*": 2, "/": 2, negate: 3, "^": 4 }));
const ATOM = 5;

/** How tightly a node holds together. A comparison is always written in brackets, so it counts as an atom. */
const rankOf = ({ kind }) => RANKS.get(kind) ?? ATOM;

/** In ln(1 + y)², the power might be that of the sum. */
const isCallOfSum = ({ kind, args }) => kind === "call" && isSum(args[0]);

/** Whether argument k of a node needs brackets. */
export function needsBrackets(tree, k) {
  if (!RANKS.has(tree.kind)) return false;
  const [outer, inner] = [rankOf(tree), rankOf(tree.args[k])];
  if (tree.kind === "^") return k === 0 ? inner < ATOM || isCallOfSum(tree.args[0]) : inner < RANKS.get("negate");
  return k === 0 ? inner < outer : inner <= outer;
}

/** `style` says how to write each kind of leaf, a call, a power and a comparison. */
function print(tree, style) {
  const { kind } = tree;
  if (!tree.args.length) return style[kind](tree);
  const parts = [];
  for (const [k, arg] of tree.args.entries()) {
    const text = print(arg, style);
    parts.push(needsBrackets(tree, k) ? `(${text})` : text);
  }
  if (kind === "call" || kind === "choice") return `${style[kind](tree)}(${parts.join(", ")})`;
  if (kind === "apply") return `${style.name(tree)}(${parts.join(", ")})`;
  if (kind === "negate") return `-${parts[0]}`;
  if (kind === "^") return parts.join(style.power);
  const text = parts.join(` ${kind} `);
  return COMPARISONS.has(kind) ? style.comparison(text) : text;
}

export const asText = (tree, time) =>
  print(tree, {
    number: ({ value }) => String(value),
    name: ({ name }) => name,
    W: () => `W(${time})`,
    call: ({ name }) => name,
    choice: () => "if",
    power: "^",
    comparison: (text) => `(${text})`,
  });

/** The left side of a definition: N, or F(t). */
const headingOf = ({ name, variables }) => (variables.length ? `${name}(${variables.join(", ")})` : name);

/** A system's equations and then its definitions, one line each. */
export const systemAsText = ({ equations, definitions, time }) => [
  ...equations.map(({ left, tree }) => `${left} = ${asText(tree, time)}`),
  ...definitions.map((definition) => `${headingOf(definition)} = ${asText(definition.tree, time)}`),
];

/** Always a float: Python's whole numbers grow without limit, and NumPy refuses the large ones. */
export const pythonNumber = (value) => String(value).replace(/^-?\d+$/, "$&.0");

/** `names` maps each name in the tree to what Python calls it. */
export const asPython = (tree, time, names) =>
  print(tree, {
    number: ({ value }) => pythonNumber(value),
    name: ({ name }) => names.get(name),
    W: () => `W(${names.get(time)})`,
    call: ({ name }) => FUNCTIONS.get(name).python,
    choice: () => "np.where",
    power: "**",
    comparison: (text) => `np.float64(${text})`,
  });
