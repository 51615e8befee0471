// Reads the whole text: it solves the equations for their highest derivatives, and gathers the values that the text
// gives. Every statement must have a part in the result. docs/playground-notation.md has the grammar.
import { COMPARISONS, FUNCTIONS } from "../functions.js";
import { asText } from "../print.js";
import { checkHiddenVariables, checkSize, checkTotalSize, neededBy, outerReferences } from "./definitions.js";
import { checkSpelling } from "./doubts.js";
import { gatherSpan, gatherStarts, givenOf } from "./given.js";
import { edited, Mistake } from "./mistake.js";
import { Names } from "./names.js";
import { readFormula } from "./parser.js";
import { checkUnits, checkWords, unitIn } from "./prose.js";
import { solveForHighest } from "./solve.js";
import { isHighest, sort } from "./sorting.js";
import { statementsOf } from "./statements.js";
import { checkBareStarts, checkFurtherCase, checkLabel, checkRange, checkRelates, checkSides } from "./strays.js";
import { tokensOf } from "./tokens.js";
import { nameNode, nodesOf, referencesIn, substituted } from "./trees.js";
import { checkFreeNames, checkIndexedStarts, checkX, unusedValue } from "./values.js";

const MOST_COMPONENTS = 6;
const MOST_PARAMETERS = 24;

const wholeOf = (text) => ({ from: 0, to: text.length });

/** Mark the first thing that is no formula. Each check counts on those before it. */
function checkStatements(statements, names) {
  const others = statements.filter(({ span }) => !span);
  const ends = statements.flatMap(({ span }) => [span?.from, span?.to]).filter(Boolean);
  for (const k of statements.keys()) checkRange(statements.slice(k), names.time);
  for (const k of statements.keys()) checkFurtherCase(statements.slice(k));
  for (const each of statements) checkLabel(each);
  for (const each of others) checkRelates(each, names.time);
  const units = others.map((each) => unitIn(each.sides.at(-1), names.within(each), each.tokens.some(isHighest)));
  checkUnits([...units, ...ends.map((end) => unitIn(end, names))].filter(Boolean));
  checkWords(others, names);
  checkBareStarts(others, names);
  for (const each of others) checkSides(each, names);
}

/** A Map of { name, variables, tree, place, statement, given } by name. */
function readDefinitions(statements, names) {
  const definitions = new Map();
  for (const statement of statements) {
    const inner = names.within(statement);
    const tree = readFormula(statement.sides.at(-1), inner);
    for (const [k, { word }] of statement.heads.entries()) {
      const { name, variables } = names.find(word.text);
      if (definitions.has(name))
        throw new Mistake(word, `${name} is defined already. A value in pieces is written as 1 if t < 5, 0 otherwise.`);
      const isOwn = (variable, j) => variables.indexOf(variable) === j && !names.isConstant(variable);
      if (!variables.every(isOwn) || String(variables) !== String(inner.locals))
        throw new Mistake(word, "Define each function by itself, with its own variables, other than e and π.");
      const given = givenOf(statement, k, tree, names.time);
      definitions.set(name, { name, variables, tree, place: word, statement, given });
    }
  }
  return definitions;
}

/** The equations in first order: for x'' the components are x and x', and `slopes` holds their derivatives. */
function firstOrder(equations, definitions, names) {
  const unknowns = names.withRole("unknown");
  const count = unknowns.reduce((sum, { order }) => sum + order, 0);
  if (count > MOST_COMPONENTS)
    throw new Mistake(unknowns.at(-1).place, `The page takes ${MOST_COMPONENTS} components, and x'' counts as two.`);
  const highest = unknowns.map(({ name, order }) => name + "'".repeat(order));
  const solved = solveForHighest(equations, highest);
  const missing = unknowns.find((_, k) => !solved.has(highest[k]));
  if (missing) throw new Mistake(missing.place, `${missing.name} has no equation. Add a line for it.`);
  for (const definition of definitions.values()) definition.tree = checkSize(substituted(definition.tree, solved));
  const system = { equations: [], components: [], slopes: [] };
  for (const [left, tree] of solved) {
    const { name, order, place } = unknowns[highest.indexOf(left)];
    system.equations.push({ left, tree });
    for (let k = 1; k <= order; k++) {
      system.components.push(name + "'".repeat(k - 1));
      system.slopes.push(k === order ? tree : nameNode(name + "'".repeat(k), place));
    }
  }
  return system;
}

const jumps = ({ kind, name }) =>
  COMPARISONS.has(kind) || kind === "choice" || (kind === "call" && FUNCTIONS.get(name).feature?.jumps);

function systemOf(text, statements, names, fields) {
  checkStatements(statements, names);
  const ofKind = (kind) => statements.filter((statement) => statement.kind === kind);
  const derivative = statements.flatMap(({ tokens }) => tokens).find(isHighest);
  if (!derivative) throw new Mistake(wholeOf(text), "Type an equation with a derivative, such as y' = -y.");
  const sides = ofKind("equation").map((equation) => equation.sides.map((side) => readFormula(side, names)));
  const typed = sides.map(([left, right]) => ({ left, right }));
  const definitions = readDefinitions(ofKind("definition"), names);
  const { equations, components, slopes } = firstOrder(typed, definitions, names);
  const { starts, moments } = gatherStarts(ofKind("start"), { names, components, definitions });
  const given = gatherSpan(ofKind("span"), moments, { names, definitions });
  for (const [name, each] of starts) given.set(`start.${name}`, each);

  const trees = [...slopes, ...[...given.values()].map(({ tree }) => tree)];
  const needed = neededBy(trees, definitions);
  const values = [...definitions.values()].filter(({ tree, variables }) => !variables.length && names.isNumeral(tree));
  const formulas = needed.filter((definition) => !values.includes(definition));
  for (const value of values) given.set(`value.${value.name}`, value.given);
  for (const each of given.values()) each.isFormula = !names.isNumeral(each.tree);
  checkTotalSize(trees, formulas);
  checkHiddenVariables(trees, formulas, names.time, components);

  const isFree = ({ name }) => !names.isDeclared(name) && !names.isConstant(name);
  const free = [...trees.flatMap(referencesIn), ...formulas.flatMap(outerReferences)].filter(isFree);
  free.sort((one, other) => one.from - other.from);
  const open = components.filter((component) => !starts.has(component));
  const unused = [...definitions.values()].find((each) => !needed.includes(each));
  checkIndexedStarts(open, names);
  checkFreeNames(free, names, { fields, setsValues: starts.size || values.length, derivative });
  if (unused) throw unusedValue(unused, open, names.time, moments.length ? asText(moments[0]) : 0);
  checkX(values, names, derivative);
  const parameters = [...new Set([...free, ...values].map(({ name }) => name))];
  if (parameters.length > MOST_PARAMETERS)
    throw new Mistake(wholeOf(text), `The page takes ${MOST_PARAMETERS} parameters. Write some of them as numbers.`);

  const nodes = [...slopes, ...formulas.map(({ tree }) => tree)].flatMap(nodesOf);
  const brownian = nodes.some(({ kind }) => kind === "W");
  return {
    text,
    time: names.time,
    equations,
    components,
    slopes,
    definitions: formulas.map(({ name, variables, tree }) => ({ name, variables, tree })),
    parameters,
    given,
    brownian,
    rho: brownian || nodes.some(jumps) ? 0.5 : 1, // a few jumps cost an error of order h, as ϱ = 1/2 does
  };
}

/** An offer without a label shows what its edits make of the marked text: typeset, unless that has a question of its own. */
function withPreview(offer, marked, { from }, names) {
  const edits = offer.edits.map((edit) => ({ ...edit, from: edit.from - from, to: edit.to - from }));
  const written = edited(marked, edits);
  try {
    return { ...offer, tree: readFormula(tokensOf(written), names) };
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    return { ...offer, label: written.trim() };
  }
}

/** What `read` makes of a text whose spelling is clear. */
function reading(text, names, read) {
  try {
    checkSpelling(text, names);
    return read();
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    const marked = text.slice(error.from, error.to);
    error.offers = error.offers.map((offer) => (offer.label ? offer : withPreview(offer, marked, error, names)));
    throw error;
  }
}

/**
 * The system that a text describes, beside the `fields` that the reader has. Throws a Mistake, and nothing else.
 * - `equations`: { left, tree }, each solved for its highest derivative. `components` and `slopes` are their first order.
 * - `definitions`: { name, variables, tree }, each after those that it needs.
 * - `parameters`: the names that get a slider, whether or not the text gives them a value.
 * - `given`: a Map from the key of each field that the text sets to its { tree, edits, isFormula }.
 */
export function readSystem(text, fields = {}) {
  const statements = statementsOf(tokensOf(text));
  const names = sort(statements);
  return reading(text, names, () => systemOf(text, statements, names, fields));
}

/** The tree of a text that holds no variable, such as "2π" in a field. */
export function readConstant(text) {
  const tokens = tokensOf(text.replace(/(?<=\d)\.\s*$/, ""));
  const names = new Names();
  const tree = reading(text, names, () => tokens.length && readFormula(tokens, names));
  if (!tree || !names.isNumeral(tree)) throw new Mistake(wholeOf(text), "Type a number, such as 0.5, 1e-3 or 2π.");
  return tree;
}
