// Named expressions and the reader's own functions: their order, and the limits that they must not get around.
// A definition is { name, variables, tree, place }. One without variables is a named expression.
import { Mistake } from "./mistake.js";
import { hasW, referencesIn } from "./trees.js";

/** Functions that call each other can multiply the work. No text without them comes near this many operations. */
const MOST_OPERATIONS = 10_000;

/** The references of a definition to anything but its own variables. */
export const outerReferences = ({ tree, variables = [] }) =>
  referencesIn(tree).filter(({ kind, name }) => kind === "apply" || !variables.includes(name));

/** The definitions that some trees need, each after those that it needs itself. `definitions` is a Map by name. */
export function neededBy(trees, definitions) {
  const ordered = new Set();

  function visit(reference, path) {
    const definition = definitions.get(reference.name);
    if (!definition || ordered.has(definition)) return;
    if (path.includes(reference.name)) {
      const circle = [...path.slice(path.indexOf(reference.name)), reference.name].join(" needs ");
      throw new Mistake(reference, `This definition is circular: ${circle}. Write one of them without the other.`);
    }
    for (const inner of outerReferences(definition)) visit(inner, [...path, reference.name]);
    ordered.add(definition);
  }

  for (const reference of trees.flatMap(referencesIn)) visit(reference, []);
  return [...ordered];
}

/** How many operations a tree takes. A function's formula is computed anew for each call, at the cost in `costs`. */
function sizeOf(tree, costs) {
  const waiting = [tree];
  let size = 0;
  while (waiting.length && size <= MOST_OPERATIONS) {
    const { kind, name, args } = waiting.pop();
    size += 1 + (kind === "apply" ? (costs.get(name) ?? 0) : 0);
    waiting.push(...args);
  }
  return size;
}

const tooLarge = (place) =>
  new Mistake(place, "Written out, this takes more than 10,000 operations. Simplify it, or use the library in Python.");

export function checkSize(tree) {
  if (sizeOf(tree, new Map()) > MOST_OPERATIONS) throw tooLarge(tree);
  return tree;
}

/** The limit on operations, for all the trees and named expressions together. */
export function checkTotalSize(trees, ordered) {
  const costs = new Map();
  for (const { name, tree } of ordered) costs.set(name, sizeOf(tree, costs));
  const expressions = ordered.filter(({ variables }) => !variables.length).map(({ tree }) => tree);
  let total = 0;
  for (const tree of [...expressions, ...trees]) {
    total += sizeOf(tree, costs);
    if (total > MOST_OPERATIONS) throw tooLarge(tree);
  }
}

/**
 * With α = 2V and m(V) = 1/α, the call m(-65) would take α at the present V, and not at -65. That is never meant.
 * Likewise the components and W are known only at the present time.
 */
export function checkHiddenVariables(trees, ordered, time, components) {
  const byName = new Map(ordered.map((definition) => [definition.name, definition]));
  const references = [...trees, ...ordered.map(({ tree }) => tree)].flatMap(referencesIn);
  for (const call of references.filter(({ kind }) => kind === "apply")) {
    const changed = byName.get(call.name).variables.filter((variable, k) => call.args[k].name !== variable);
    const needed = neededBy([{ ...call, args: [] }], byName);
    const outer = needed.flatMap(outerReferences).map(({ name }) => name);
    const needsW = needed.some(({ tree }) => hasW(tree));
    if (changed.includes(time) && (needsW || outer.some((name) => components.includes(name))))
      throw new Mistake(call, `This needs an unknown or W at another ${time}. The page has no delays.`);
    const hidden = changed.find((variable) => outer.includes(variable));
    if (hidden)
      throw new Mistake(call, `Write each name that this needs as a function of ${hidden}, as in a(${hidden}) = ….`);
  }
}
