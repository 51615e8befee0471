// Turns a system's trees into a problem for the engine. No code is generated: a fixed loop walks a list of instructions.

import { brownianPath } from "./brownian.js";
import { BASE_FEATURE, COMPARISONS, CONSTANTS, FUNCTIONS, SIGN_FEATURES } from "./functions.js";
import { asText } from "./print.js";
import { Mistake } from "./reading/mistake.js";
import { readConstant } from "./reading/system.js";

const OPERATIONS = ["+", "-", "*", "/", "negate", "square", "sin", "cos", "call"];
const VANISH_WITH_FIRST = ["/", "^", "negate", "abs", "sqrt"]; // these are 0 where their first argument is

/** As in C and Python, where 1 to any power is 1. */
const power = (base, exponent) =>
  base === 1 || (base === -1 && Math.abs(exponent) === Infinity) ? 1 : base ** exponent;

/** An instruction has the `code` of its operation, the cells `a` and `b` of its arguments, and the `cell` of its result. */
function execute(instructions, first, cells) {
  for (let i = first; i < instructions.length; i++) {
    const instruction = instructions[i];
    const a = cells[instruction.a];
    const b = cells[instruction.b];
    let value;
    // biome-ignore format: a table, in the order of OPERATIONS
    switch (instruction.code) {
      case 0: value = a + b; break;
      case 1: value = a - b; break;
      case 2: value = a * b; break;
      case 3: value = a / b; break;
      case 4: value = -a; break;
      case 5: value = a * a; break;
      case 6: value = Math.sin(a); break;
      case 7: value = Math.cos(a); break;
      default: value = +instruction.called(a, b);
    }
    cells[instruction.cell] = value;
  }
}

// The two halves of a value in pieces. Each ignores its value where that does not apply, since it may be undefined there.
const where = (condition, value) => (condition ? value : 0);
const unless = (condition, value) => (condition ? 0 : value);

/** Instructions that fill cells. Cell 0 holds the time, and the components follow it. */
class Tape {
  ofTime = []; // the instructions that depend on the time alone
  ofState = [];
  operations = new Map(); // all of them, by the cell of the result
  computed = new Map(); // the cells of the arithmetic so far, since a term often stands in two equations

  /** `meaningOf(name)` gives any other name as a number, as a tree, or as undefined for π and e. */
  constructor(variables, definitions, meaningOf, W) {
    this.named = new Map(variables.map((name, cell) => [name, cell]));
    this.definitions = new Map(definitions.map((definition) => [definition.name, definition]));
    this.meaningOf = meaningOf;
    this.W = W;
    this.cells = variables.map(() => 0);
    this.lists = variables.map((_, k) => (k ? this.ofState : this.ofTime)); // for each cell that varies
  }

  constant(value, tree) {
    if (!Number.isFinite(value))
      throw new Mistake(tree, "This part is not a finite real number. Change it, or a parameter in it.");
    return this.cells.push(value) - 1;
  }

  /** A named expression is computed once, however often it is used. */
  cellOfName(tree) {
    const { name } = tree;
    if (!this.named.has(name)) {
      const meaning = this.definitions.get(name)?.tree ?? this.meaningOf(name) ?? CONSTANTS.get(name).value;
      this.named.set(name, typeof meaning === "number" ? this.constant(meaning, tree) : this.add(meaning));
    }
    return this.named.get(name);
  }

  /** The cell that will hold a tree's value. `locals` holds the cells of a function's own variables. */
  add(tree, locals) {
    const { kind, name } = tree;
    if (kind === "number") return this.constant(tree.value, tree);
    if (kind === "name") return locals?.get(name) ?? this.cellOfName(tree);
    if (kind === "W") return this.instruct(tree, "call", [0], this.W);
    if (kind === "choice") return this.addChoice(tree, locals);
    const args = [];
    for (const arg of tree.args) args.push(this.add(arg, locals));
    if (kind === "apply") {
      const { variables, tree: formula } = this.definitions.get(name);
      return this.add(formula, new Map(variables.map((variable, k) => [variable, args[k]])));
    }
    if (kind === "^" && !this.lists[args[1]] && this.cells[args[1]] === 2) return this.instruct(tree, "square", args);
    if (kind === "^") return this.instruct(tree, "call", args, power);
    if (OPERATIONS.includes(name ?? kind)) return this.instruct(tree, name ?? kind, args);
    return this.instruct(tree, "call", args, COMPARISONS.get(kind) ?? FUNCTIONS.get(name).value);
  }

  addChoice(tree, locals) {
    const [condition, value, elsewhere] = tree.args;
    const test = this.add(condition, locals);
    if (!this.lists[test]) return this.add(this.cells[test] ? value : elsewhere, locals);
    const here = this.instruct(tree, "call", [test, this.add(value, locals)], where);
    const there = this.instruct(tree, "call", [test, this.add(elsewhere, locals)], unless);
    return this.instruct(tree, "+", [here, there]);
  }

  /** The cell of one operation on one or two cells. What is constant is computed at once. */
  instruct(tree, operation, [a, b = a], called) {
    const code = OPERATIONS.indexOf(operation);
    const list = this.lists[a] === this.ofState ? this.ofState : (this.lists[b] ?? this.lists[a]);
    const instructionOn = (a, b, cell) => ({ code, a, b, cell, called, tree, ofState: list === this.ofState });
    if (!list) {
      const cells = Float64Array.of(0, this.cells[a], this.cells[b]);
      execute([instructionOn(1, 2, 0)], 0, cells);
      return this.constant(cells[0], tree);
    }
    const term = `${a} ${operation} ${b}`;
    if (this.computed.has(term)) return this.computed.get(term);
    const cell = this.cells.push(0) - 1;
    const instruction = instructionOn(a, b, cell);
    this.lists[cell] = list;
    list.push(instruction);
    this.operations.set(cell, instruction);
    if (!called) this.computed.set(term, cell);
    return cell;
  }

  valueOf(tree) {
    const cell = this.add(tree);
    return this.cells[cell];
  }
}

/** The features of a tape's operations: see calibration/features.js. A square is never steep. */
function featuresOf({ operations, lists }, cells) {
  return [...operations.values()].flatMap(({ tree, code, a, b, ofState }) => {
    const operation = OPERATIONS[code];
    if (operation === "square" || (operation === "/" && !lists[b])) return [];
    const isWhole = !lists[b] && Number.isInteger(cells[b]) && cells[b] > 0;
    const own = tree.kind === "call" ? FUNCTIONS.get(tree.name) : SIGN_FEATURES.get(tree.kind);
    const entries = [own, tree.kind === "^" && !isWhole && BASE_FEATURE].filter((entry) => entry?.feature);
    return entries.map(({ feature, g = (value) => value }) => ({
      ...feature,
      ofState,
      read: () => g(cells[a], cells[b]),
    }));
  });
}

/** The cells whose zeros are those of this cell. Unlike x² or |x|, they change their sign there. */
function factorsOf(product, { operations, lists }) {
  const factors = [];
  const parts = new Set([product]); // it grows while it is walked
  for (const cell of parts) {
    const { tree, a, b } = operations.get(cell) ?? {};
    if (tree?.kind === "*") parts.add(a).add(b);
    else if (VANISH_WITH_FIRST.includes(tree?.name ?? tree?.kind)) parts.add(a);
    else if (lists[cell]) factors.push(cell);
  }
  return factors;
}

/** The operations that can have a pole, once for each factor of the divisor: see calibration/poles.js. */
function quotientsOf(tape, cells, time) {
  return [...tape.operations.values()].flatMap(({ tree, cell, a, b }) => {
    const quotient = (argument, divisor) => ({
      text: () => asText(tree, time),
      ofState: tape.lists[argument] === tape.ofState,
      divisor: () => divisor(cells[argument]),
      value: () => cells[cell],
    });
    const over = (product) => factorsOf(product, tape).map((factor) => quotient(factor, (value) => value));
    if (tree.kind === "/") return over(b);
    if (tree.kind === "^" && (tape.lists[b] || cells[b] < 0)) return over(a);
    return tree.name === "tan" ? [quotient(a, Math.cos)] : [];
  });
}

/** A typed system with its numbers: `values` of the parameters, in their order, the start y0, and the span. */
export class TypedProblem {
  constructor(system, { values, y0, span, seed }) {
    const parameters = new Map(system.parameters.map((name, k) => [name, values[k]]));
    const variables = [system.time, ...system.components];
    const W = system.brownian && brownianPath(seed, span);
    const tape = new Tape(variables, system.definitions, (name) => parameters.get(name), W);
    Object.assign(this, { y0, span, time: system.time, components: system.components });
    this.results = system.slopes.map((tree) => tape.add(tree));
    this.cells = Float64Array.from(tape.cells).fill(Number.NaN, 0, 1);
    this.instructions = [...tape.ofTime, ...tape.ofState];
    this.firstOfState = tape.ofTime.length;
    this.operations = [...tape.operations.values()];
    this.features = featuresOf(tape, this.cells);
    this.quotients = quotientsOf(tape, this.cells, system.time);
    this.lost = this.cells.slice(); // the cells when a slope last had no value at a finite state
  }

  /** The part of the formula that last had no value, as text. */
  get fault() {
    const isLost = (cell) => !Number.isFinite(this.lost[cell]);
    const first = this.operations.find(({ cell, a, b }) => isLost(cell) && !isLost(a) && !isLost(b));
    return first && asText(first.tree, this.time);
  }

  watch() {
    return this.features.map((feature) => feature.read());
  }

  noteFault() {
    const { cells, results } = this;
    if (cells.subarray(1, results.length + 1).every(Number.isFinite)) this.lost.set(cells);
  }

  compute(t) {
    const { cells } = this;
    const isNewTime = t !== cells[0]; // an implicit step asks for one time again and again
    cells[0] = t;
    execute(this.instructions, isNewTime ? 0 : this.firstOfState, cells);
  }

  f(t, y) {
    const { cells, results } = this;
    cells[1] = y;
    this.compute(t);
    const slope = cells[results[0]];
    if (!Number.isFinite(slope)) this.noteFault();
    return slope;
  }

  field(t, y, slope) {
    const { cells, results } = this;
    const d = results.length;
    for (let k = 0; k < d; k++) cells[k + 1] = y[k];
    this.compute(t);
    for (let k = 0; k < d; k++) {
      const value = cells[results[k]];
      slope[k] = value;
      if (!Number.isFinite(value)) this.noteFault();
    }
  }
}

/** The number in a field. */
export const readNumber = (text) => new Tape([], [], () => undefined).valueOf(readConstant(text));

/** A function that gives the value of a tree at the start. `readField(key)` gives what the text does not. */
export function valuesAtStart({ time, components, parameters, definitions, given }, readField) {
  const keys = new Map([
    [time, "from"],
    ...components.map((name) => [name, `start.${name}`]),
    ...parameters.map((name) => [name, `value.${name}`]),
  ]);
  const meaningOf = (name) => {
    const key = keys.get(name);
    return key && (given.get(key)?.tree ?? readField(key));
  };
  return (tree) => new Tape([], definitions, meaningOf).valueOf(tree);
}
