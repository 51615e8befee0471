// Formulas as trees. A node is { kind, args, from, to }. A "number" has a value. A "name", a "call" of a built-in
// function and an "apply" of the reader's own have a name. A "choice" has a condition, its value, and the value
// elsewhere. The other kinds are "W", "negate", the signs + - * / ^, and the comparisons.

export const node = (kind, args, { from, to }, more) => ({ kind, args, from, to, ...more });
export const across = (one, other) => ({ from: Math.min(one.from, other.from), to: Math.max(one.to, other.to) });
export const join = (kind, left, right) => node(kind, [left, right], across(left, right));
export const numberNode = (value, place) => node("number", [], place, { value });
export const nameNode = (name, place) => node("name", [], place, { name });
export const callNode = (name, args, place) => node("call", args, place, { name });
export const productOf = (factors) => factors.reduce((left, right) => join("*", left, right));
export const isSum = ({ kind }) => kind === "+" || kind === "-";

/** A tree's nodes, each before its arguments. */
export function nodesOf(tree) {
  const nodes = [];
  const waiting = [tree];
  while (waiting.length) {
    nodes.push(waiting.pop());
    waiting.push(...[...nodes.at(-1).args].reverse());
  }
  return nodes;
}

export const hasW = (tree) => nodesOf(tree).some(({ kind }) => kind === "W");

/** The nodes that refer to something by a name of the reader's. */
export const referencesIn = (tree) => nodesOf(tree).filter(({ kind }) => kind === "name" || kind === "apply");

/** The tree with each name that the Map `trees` holds replaced by its tree. */
export function substituted(tree, trees) {
  if (tree.kind === "name") return trees.get(tree.name) ?? tree;
  const args = [];
  for (const arg of tree.args) args.push(substituted(arg, trees));
  return { ...tree, args };
}
