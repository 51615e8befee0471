// Solves equations for their highest derivatives, wherever they are linear in them.
// In the arithmetic of trees below, null stands for zero, so that terms which are absent leave no trace.
import { checkSize } from "./definitions.js";
import { Mistake } from "./mistake.js";
import { across, join, node, nodesOf, numberNode, substituted } from "./trees.js";

const isOne = (tree) => tree.kind === "number" && tree.value === 1;
const isNegated = (tree) => tree?.kind === "negate";

function negated(tree) {
  if (!tree) return null;
  if (isNegated(tree)) return tree.args[0];
  if (tree.kind === "+") return minus(negated(tree.args[0]), tree.args[1]);
  if (tree.kind === "-") return plus(negated(tree.args[0]), tree.args[1]);
  if (tree.kind === "*" || tree.kind === "/") return join(tree.kind, negated(tree.args[0]), tree.args[1]);
  return node("negate", [tree], tree);
}

/** Whether a term is written with a minus in front, as -k*x is. */
const leadsWithMinus = (tree) => isNegated(tree) || (["*", "/"].includes(tree.kind) && leadsWithMinus(tree.args[0]));

function plus(left, right) {
  if (!left || !right) return left ?? right;
  return leadsWithMinus(right) ? join("-", left, negated(right)) : join("+", left, right);
}

function minus(left, right) {
  if (!left || !right) return left ?? negated(right);
  if (left.kind === "number" && right.kind === "number" && left.value === right.value) return null;
  if (right.kind === "+") return minus(minus(left, right.args[0]), right.args[1]);
  if (right.kind === "-") return plus(minus(left, right.args[0]), right.args[1]);
  return leadsWithMinus(right) ? join("+", left, negated(right)) : join("-", left, right);
}

function times(left, right) {
  if (!left || !right) return null;
  if (isNegated(left) && isOne(left.args[0])) return negated(right);
  if (isOne(left) || isOne(right)) return isOne(left) ? right : left;
  return join("*", left, right);
}

function over(left, right) {
  if (!left || isOne(right)) return left;
  return leadsWithMinus(right) ? over(negated(left), negated(right)) : join("/", left, right);
}

/** A tree as Σ factors[k] · wanted[k] + rest, in one list: the factors, and then the rest. */
function linearParts(tree, wanted) {
  const only = (k, part) => [...wanted, "rest"].map((_, j) => (j === k ? part : null));
  const isFree = (parts) => parts.slice(0, -1).every((part) => !part);
  if (tree.kind === "name" && wanted.includes(tree.name)) return only(wanted.indexOf(tree.name), numberNode(1, tree));
  const args = [];
  for (const arg of tree.args) args.push(linearParts(arg, wanted));
  if (args.every(isFree)) return only(wanted.length, tree.value === 0 ? null : tree);
  const [left, right] = args;
  if (tree.kind === "negate") return left.map(negated);
  if (tree.kind === "+") return left.map((part, k) => plus(part, right[k]));
  if (tree.kind === "-") return left.map((part, k) => minus(part, right[k]));
  if (tree.kind === "*" && isFree(left)) return right.map((part) => times(tree.args[0], part));
  if (tree.kind === "*" && isFree(right)) return left.map((part) => times(part, tree.args[1]));
  if (tree.kind === "/" && isFree(right)) return left.map((part) => over(part, tree.args[1]));
  const { name } = nodesOf(tree).find((each) => each.kind === "name" && wanted.includes(each.name));
  throw new Mistake(tree, `The equation is not linear in ${name}. Solve it yourself, and write ${name} = ….`);
}

/** By expansion along the first row. */
function determinant([first, ...others]) {
  if (!others.length) return first[0];
  let sum = null;
  for (const [k, entry] of first.entries()) {
    if (!entry) continue;
    const term = times(entry, determinant(others.map((row) => row.filter((_, j) => j !== k))));
    sum = k % 2 ? minus(sum, term) : plus(sum, term);
  }
  return sum;
}

/** Cramer's rule, which never divides by a pivot that might be zero. It gives one tree for each wanted derivative. */
function solveTogether(equations, wanted) {
  const rows = equations.map(({ left, right }) => {
    const [onLeft, onRight] = [left, right].map((side) => linearParts(side, wanted));
    return {
      factors: wanted.map((_, k) => minus(onLeft[k], onRight[k])),
      rest: minus(onRight.at(-1), onLeft.at(-1)),
    };
  });
  const divisor = determinant(rows.map(({ factors }) => factors));
  const { left, right } = equations.at(-1);
  if (!divisor) {
    const place = nodesOf(right).find(({ name }) => wanted.includes(name)) ?? across(left, right);
    throw new Mistake(place, `${wanted[0]} cancels, so nothing fixes it. Write what it equals on the right side.`);
  }
  return wanted.map((_, k) => {
    const replaced = rows.map(({ factors, rest }) => factors.map((factor, j) => (j === k ? rest : factor)));
    return over(determinant(replaced), divisor) ?? numberNode(0, right);
  });
}

const namesIn = ({ left, right }) => [left, right].flatMap(nodesOf).filter(({ kind }) => kind === "name");

/**
 * A Map from each of the `highest` derivatives to its tree, in the order of the equations, which are { left, right }.
 * An equation that holds only one unsolved derivative is solved alone, and those that remain are solved together.
 */
export function solveForHighest(equations, highest) {
  const solved = new Map();
  const positions = new Map();
  const unsolvedIn = (equation) => [
    ...new Set(namesIn(equation).flatMap(({ name }) => (highest.includes(name) && !solved.has(name) ? [name] : []))),
  ];
  let waiting = equations;
  while (waiting.length) {
    const spare = waiting.find((equation) => !unsolvedIn(equation).length);
    if (spare) throw secondEquation(spare);
    const alone = waiting.find((equation) => unsolvedIn(equation).length === 1);
    const block = alone ? [alone] : waiting;
    const wanted = [...new Set(block.flatMap(unsolvedIn))];
    if (wanted.length < block.length) throw secondEquation(block.at(-1));
    if (wanted.length > block.length) throw missingEquation(block, wanted);
    for (const [k, tree] of solveBlock(block, wanted).entries()) {
      solved.set(wanted[k], checkSize(substituted(checkSize(tree), solved)));
      positions.set(wanted[k], equations.indexOf(block[k]));
    }
    waiting = waiting.filter((equation) => !block.includes(equation));
  }
  return new Map([...solved].sort(([one], [other]) => positions.get(one) - positions.get(other)));
}

/** An equation that is solved already stays exactly as it was typed. */
function solveBlock(block, wanted) {
  const [{ left, right }] = block;
  const isSolved =
    block.length === 1 && left.name === wanted[0] && !nodesOf(right).some(({ name }) => name === wanted[0]);
  return isSolved ? [right] : solveTogether(block, wanted);
}

function secondEquation(equation) {
  const derivative = namesIn(equation).find(({ name }) => name.endsWith("'")) ?? equation.left;
  const unknown = derivative.name?.replaceAll("'", "") ?? "Each unknown here";
  return new Mistake(derivative, `${unknown} has an equation already. Remove one of the two.`);
}

function missingEquation(block, wanted) {
  const name = wanted.findLast((each) => !block.some(({ left }) => left.name === each));
  const place = block.flatMap(namesIn).find((each) => each.name === name);
  return new Mistake(place, `${name.replaceAll("'", "")} has no equation, so ${name} is unknown. Add a line for it.`);
}
