// Reads one formula into a tree, by the grammar in docs/playground-notation.md.
// A divisor, an exponent or an argument without brackets has no clear end, so what follows it may raise a question.
import { ALIASES, isFunction, RECIPROCALS } from "../functions.js";
import { Cursor } from "./cursor.js";
import { IS_WAVE, isComparison, isScaleOf, joined } from "./joints.js";
import { ask, Mistake, placeOf, replace } from "./mistake.js";
import { FRACTION } from "./spelling.js";
import { closes, is, isBracketed, isNumber, isWord, opens } from "./tokens.js";
import { callNode, isSum, join, nameNode, node, nodesOf, numberNode, productOf } from "./trees.js";

const COMPARISONS = { "<": "<", "≤": "<=", ">": ">", "≥": ">=", "=": "==", "≠": "!=" };
const ROOTS = { "√": "sqrt", "∛": "cbrt" };
const TIMES = ["*", "·"];
const NO_CONDITION = "Write a condition here, such as t < 5.";
const STRAY_SIGN = "Put a value with a sign in brackets. The page has no ±, no x⁺ and no x*.";
export const KEYWORDS = ["if", "else", "otherwise", "and", "or", "for", "when"];
/** How many values the functions take that are such only before a bracket. min and max take two or more. */
export const COUNTS = new Map(Object.entries({ step: 1, mod: 2, pow: 2, if: 3 }));

const placed = (tree, { from, to }) => ({ ...tree, from, to });

/** A word as the names that it is made of. The last of them takes the word's primes. */
function splitWord(token, names) {
  const pieces = isWord(token) && !COUNTS.has(token.text) && !is(token, ...KEYWORDS) && names.piecesOf(token);
  if (!pieces) return [token];
  const places = [...token.places];
  return pieces.map((text, k) => {
    const isLast = k === pieces.length - 1;
    const place = placeOf(isLast ? places : places.splice(0, text.length));
    return { ...token, ...place, text, order: isLast ? token.order : 0, spaced: k === 0 && token.spaced };
  });
}

function builtIn(name, args, place) {
  if (name === "if") return node("choice", args, place);
  if (name === "pow") return node("^", args, place);
  if (name === "step") return node(">=", [args[0], numberNode(0, place)], place);
  if (RECIPROCALS.has(name)) return join("/", numberNode(1, place), callNode(RECIPROCALS.get(name), args, place));
  if (args.length > 2) return args.reduce((left, right) => callNode(name, [left, right], place));
  return callNode(ALIASES.get(name) ?? name, args, place);
}

class Parser extends Cursor {
  constructor(tokens, names, moments) {
    super(tokens.flatMap((token) => splitWord(token, names)));
    Object.assign(this, { names, moments });
  }

  /** A value, or a value in pieces. In a list of cases, a comma may stand for "if". */
  pieces(value, isListed) {
    const start = this.position;
    this.skip(",", "&");
    const isParted = isListed && this.position > start && !closes(this.next);
    if (this.take("otherwise", "else")) return value;
    if (!this.take("if", "for", "when") && !isParted) {
      this.position = start;
      return value;
    }
    const test = this.condition();
    if (!isComparison(test)) throw new Mistake(test, NO_CONDITION);
    this.skip(",", ";", "\n", ".", "else");
    if (!this.next || closes(this.next))
      throw ask(
        [test],
        [["$1, 0 otherwise", "It is 0 there"]],
        "Name a value for where no condition holds, even if that never happens.",
      );
    const rest = this.pieces(this.sum(), true);
    return node("choice", [test, value, rest], placeOf(value, this.last));
  }

  condition() {
    const tests = this.list(() => this.comparison(), "and");
    const stray = (tests.length > 1 || is(this.next, "or")) && tests.find((test) => !isComparison(test));
    if (stray) throw new Mistake(stray, NO_CONDITION);
    const left = productOf(tests);
    return this.take("or") ? callNode("max", [left, this.condition()], placeOf(left, this.last)) : left;
  }

  comparison() {
    const tests = [];
    let left = this.sum();
    while (this.take(...Object.keys(COMPARISONS))) {
      tests.push(join(COMPARISONS[this.last.text], left, this.sum()));
      left = tests.at(-1).args[1];
    }
    return tests.length ? productOf(tests) : left;
  }

  sum() {
    let tree = this.product();
    while (this.take("+", "-")) tree = join(this.last.text, tree, this.product());
    return tree;
  }

  product() {
    let tree = productOf(joined(this.factors(), this.names));
    while (this.take(...TIMES, "/")) {
      const sign = this.last;
      const mayEndName = is(sign, "*") && !sign.spaced && isWord(this.tokens[this.position - 2]);
      if (mayEndName && is(this.next, "+", "-")) throw new Mistake(sign, STRAY_SIGN);
      const [first, ...rest] = this.factors();
      if (is(sign, "/") && rest.length) throw ask([tree, first, rest], ["($1/$2)$3", "$1/($2$3)"]);
      tree = is(sign, "/") ? join("/", tree, first) : productOf([tree, ...joined([first, ...rest], this.names)]);
    }
    return tree;
  }

  startsFunction() {
    const { next } = this;
    if (!isWord(next) || next.order || this.names.isDeclared(next.text)) return false;
    return isFunction(next.text) || (COUNTS.has(next.text) && opens(this.afterNext));
  }

  startsFactor() {
    const { next } = this;
    if (is(next, "|")) return !this.isInBars;
    return (isWord(next) && !is(next, ...KEYWORDS)) || isNumber(next) || opens(next) || is(next, FRACTION, "√", "∛");
  }

  /** Factors with no sign between them. In an exponent or an argument, they end at the next function. */
  factors({ upToFunction = false } = {}) {
    const factors = [];
    do {
      if (factors.length && is(this.next, "|") && is(this.afterNext, "+", "-"))
        throw new Mistake(this.next, "These bars can be paired in two ways. Write abs(…).");
      factors.push(this.part(() => this.signed()));
    } while (this.startsFactor() && !(upToFunction && this.startsFunction()));
    return factors;
  }

  /** The sign and the factors that an exponent or an argument may go on with. */
  rest() {
    const first = this.next;
    this.take(...TIMES, "/");
    do this.factors({ upToFunction: true });
    while (is(first, "+", "-") && this.touches("+", "-"));
    return placeOf(first, this.last);
  }

  signed() {
    const followsSign = is(this.last, ...TIMES, ..."+-/^√∛") || (isWord(this.last) && isFunction(this.last.text));
    const sign = this.take("+", "-");
    if (!sign) return this.power();
    if (followsSign && (this.next?.spaced || is(this.next, "+", "-"))) throw new Mistake(sign, STRAY_SIGN);
    const tree = this.part(() => this.signed());
    return is(sign, "-") ? node("negate", [tree], placeOf(sign, tree)) : placed(tree, placeOf(sign, tree));
  }

  power() {
    const first = this.next;
    const base = this.atom();
    const isE = is(first, "e") && this.names.isConstant("e");
    if (isE && !is(this.next, "^") && this.tokens.length > 1)
      throw this.askE(base, this.startsFactor() || is(this.next, "-"));
    const caret = this.take("^");
    if (!caret) return base;
    const exponent = this.part(() => this.signed());
    if (is(exponent.tokens[0], "{") && !isBracketed(exponent.tokens))
      throw new Mistake(placeOf(caret, exponent), "These are two powers in a row. Put brackets around the first.");
    if (!isBracketed(exponent.tokens) && this.mayExtend(exponent, base.kind === "number" || isE ? base : null))
      throw ask([base, exponent, this.rest()], ["$1^{$2}$3", "$1^{$2$3}"]);
    if (isE && exponent.value === 2) throw this.askE(base, false); // as of a charge
    if (is(first, "e") && !isE && this.names.varies(exponent))
      throw ask(
        [base, caret, exponent],
        [
          [" exp($3)", "Euler’s number"],
          ["($1)$2$3", "The e of this text"],
        ],
      );
    // Some books write ln(1 + y)² for the logarithm of the square.
    if (base.kind === "call" && (IS_WAVE.test(first.text) || is(first, "ln")) && isSum(base.args[0]))
      throw ask([first, base.args[0], [caret, exponent]], ["($1$2)$3", "$1($2$3)"]);
    return join("^", base, exponent);
  }

  /** Without an exponent, e may be a parameter, or a copy from print may have flattened its power. */
  askE(e, mayBePower) {
    const asPower = mayBePower ? ask([e, this.rest()], [["$1^($2)", "A power of e"]]).offers : [];
    const asNumber = { label: "Euler’s number", edits: [replace(e, " exp(1)")] };
    const asParameter = { label: "Add a value for e", edits: [], values: ["value.e"] };
    return new Mistake(e, "The text does not say what e is.", [...asPower, asNumber, asParameter]);
  }

  /** Whether what comes next may belong to an exponent without brackets. `numeral` is the base, if that is a number. */
  mayExtend(exponent, numeral) {
    const { next, names } = this;
    // Nobody means x^2 y or x^2(1 - x) as one exponent, but x^2y and y^2/3 are used both ways.
    if (!numeral && exponent.kind === "number" && exponent.value !== 1) {
      const isName = isWord(next) && !next.spaced && !next.order && !this.startsFunction();
      return isName || (this.touches("/") && isNumber(this.afterNext));
    }
    if (this.startsFactor()) return !(this.startsFunction() && names.varies(exponent));
    // 2^-k*t may be a decay, but 10^-3*y is a number times y.
    if (this.touches(...TIMES)) return !names.varies(exponent) && numeral && numeral.value !== 10;
    return (
      this.touches("/") ||
      (this.touches("+", "-") && (numeral?.name === "e" || exponent.value === 1 || !names.isNumeral(exponent)))
    );
  }

  atom() {
    if (isNumber(this.next)) return this.number();
    if (opens(this.next) || is(this.next, "|")) return this.bracket();
    if (is(this.next, FRACTION)) return this.fraction();
    if (this.startsFunction() || is(this.next, "√", "∛")) return this.call();
    if (isWord(this.next) && this.names.piecesOf(this.next)) return this.name();
    throw this.unexpected();
  }

  number() {
    const token = this.tokens[this.position++];
    const value = Number(token.text);
    if (!Number.isFinite(value)) throw new Mistake(token, "This number is too large for the computer.");
    if (/^0\d/.test(token.text))
      throw new Mistake(token, "Write a number with no comma in it, and no 0 before its digits.");
    return numberNode(this.take("%") ? Number((value / 100).toPrecision(15)) : value, placeOf(token, this.last));
  }

  bracket({ isOfFraction = false } = {}) {
    const { last: before, next: open, position: start } = this;
    const inside = this.enclosed(() => this.pieces(this.condition(), is(open, "{")));
    const tokens = this.tokens.slice(start + 1, this.position - 1);
    if (is(open, "[") && inside.kind === "name" && this.names.varies(inside))
      throw ask([open, tokens, this.last], [" floor($2)", "($2)"]);
    // In LaTeX, plain braces do not show, so that {3x}^2 prints as 3x².
    const mayNotShow = is(open, "{") && open.to - open.from === 1 && !isOfFraction && !is(before, "^");
    const isAlone = (!before || opens(before)) && (!this.next || closes(this.next));
    const groups = isSum(inside) || is(tokens[0], "+", "-") || (inside.kind === "*" && is(this.next, "^"));
    if (mayNotShow && groups && !isAlone && inside.kind !== "choice" && !isBracketed(tokens))
      throw ask(
        [open, tokens, this.last],
        [
          ["($2)", "The braces are brackets"],
          [" $2", "They do not show"],
        ],
      );
    const place = placeOf(open, this.last);
    return is(open, "|") ? callNode("abs", [inside], place) : placed(inside, place);
  }

  fraction() {
    const sign = this.take(FRACTION);
    const half = () => {
      if (is(this.next, "{")) return this.bracket({ isOfFraction: true });
      if (this.next?.text.length === 1 && !is(this.next, FRACTION)) return this.atom();
      throw new Mistake(sign, "Put both parts of this fraction in braces.");
    };
    return node("/", [half(), half()], placeOf(sign, this.last));
  }

  /** The values in the brackets of a function that takes so many. */
  values(word, count) {
    const open = this.next;
    if (!opens(open)) throw new Mistake(word, `Put the values of ${word.text} in brackets after it.`);
    const values = this.enclosed(() => this.list(() => this.condition(), ","));
    const wanted = count === 1 ? "one value" : `${count ?? "two or more"} values`;
    if (count ? values.length !== count : values.length < 2)
      throw new Mistake(placeOf(word, this.last), `${word.text} takes ${wanted}.`);
    return count === 1 ? [placed(values[0], placeOf(open, this.last))] : values;
  }

  call() {
    const word = this.tokens[this.position++];
    const name = ROOTS[word.text] ?? word.text;
    if (name === "log") throw ask([word], [" ln ", " log_10 "]);
    if (/^a(?:sin|cos|tan)/.test(name)) throw ask([word], [` arc${name.slice(1)} `, ` a ${name.slice(1)} `]);
    if (COUNTS.has(name) || name === "min" || name === "max")
      return builtIn(name, this.values(word, COUNTS.get(name)), placeOf(word, this.last));
    const exponent = this.take("^") && this.part(() => (is(this.next, "-") ? this.signed() : this.atom()));
    // In LaTeX, \sin^22t is sin²(2t).
    if (exponent && (!(exponent.value < 10) || ["exp", "sqrt"].includes(name)))
      throw new Mistake(
        placeOf(word, exponent),
        "Write a power after the function’s brackets, and an inverse by name.",
      );
    // Braces after \sin do not show in print, so they do not end its argument.
    const isFenced = opens(this.next) && !(is(this.next, "{") && (IS_WAVE.test(name) || name === "ln"));
    const args = isFenced ? this.values(word, 1) : [this.bareArgument(name, placeOf(word, this.last))];
    if (name === "sqrt" && is(this.last, "]") && !args[0].args.length && this.startsFactor())
      throw new Mistake(placeOf(word, this.last), "Write a higher root as a power, such as y^(1/4).");
    const call = builtIn(name, args, placeOf(word, this.last));
    return exponent ? join("^", call, exponent) : call;
  }

  /** A function without brackets takes one factor. A wave also takes constant factors before it, as in sin 2πt. */
  bareArgument(name, head) {
    const { names } = this;
    const factors = this.factors({ upToFunction: true });
    const [scales, last] = [factors.slice(0, -1), factors.at(-1)];
    const readings = ["$1($2)$3", "$1($2$3)"];
    const count = scales.findIndex((tree) => names.varies(tree)) + 1 || 1; // of the factors in the shorter reading
    if (!scales.every((scale) => IS_WAVE.test(name) && isScaleOf(scale, last, names)))
      throw ask([head, factors.slice(0, count), factors.slice(count)], readings);
    const argument = productOf(joined(factors, names));
    const isLn2 = name === "ln" && argument.value === 2 && !this.last.spaced; // the name of a constant
    if (!isLn2 && this.mayExtendArgument(name, argument)) throw ask([head, argument, this.rest()], readings);
    return argument;
  }

  mayExtendArgument(name, argument) {
    const { next } = this;
    if (is(next, "/") || this.touches(...TIMES, "+", "-")) return true;
    if (is(next, "+", "-")) return Object.values(ROOTS).includes(name); // a root has lost the bar that showed its end
    if (this.names.varies(argument)) return false;
    // A constant may be only the scale of the argument, as in sin ω * t and cos 2 ln t.
    return is(next, ...TIMES) || (IS_WAVE.test(name) && this.startsFactor() && !IS_WAVE.test(next.text));
  }

  name() {
    const word = this.tokens[this.position++];
    const entry = this.names.declare(word.text, "free");
    const { name, role } = entry;
    const tree = { ...nameNode(name + "'".repeat(word.order), word), word }; // its place will take in its brackets
    if (role === "function") return this.application(word, entry);
    if (!is(this.next, "(", "[")) return tree;
    const isBrownian = name === "W" && role === "free";
    const isAtTime = is(this.afterNext, this.names.time) && closes(this.tokens[this.position + 2]);
    if (isAtTime && (role === "unknown" || isBrownian)) this.values(word, 1);
    else if (role === "unknown" && this.moments) this.moments.push(this.enclosed(() => this.sum()));
    else return tree;
    return isBrownian ? node("W", [], placeOf(word, this.last)) : placed(tree, placeOf(word, this.last));
  }

  /** F stands for F(t), if its variables are the time or unknowns. */
  application(word, { name, variables, hasUsual }) {
    const { names } = this;
    const usual = variables.map((each) => nameNode(each, word));
    const { next: open, position: start } = this;
    const args = hasUsual && !opens(open) ? usual : this.values(word, variables.length);
    const [value] = args;
    // With r(t) = …, the text r(N/K) may be r(t) times N/K. Doubled brackets say that it is not.
    const isDoubled = opens(open) && isBracketed(this.tokens.slice(start + 1, this.position - 1));
    const isOfTime = nodesOf(value).some((each) => each.name === names.time) && !names.mentions(value, "unknown");
    const isArgument = names.isNumeral(value) || (variables[0] === names.time ? isOfTime : value.kind === "name");
    if (hasUsual && opens(open) && !isDoubled && args.length === 1 && !isArgument)
      throw ask([word, open, { from: open.to, to: this.last.from }, this.last], ["$1*$2$3$4", "$1$2($3)$4"]);
    return node("apply", args, placeOf(word, this.last), { name });
  }
}

/** In a start value, `moments` collects the time of each y(0) that it names. */
export function readFormula(tokens, names, moments = null) {
  const parser = new Parser(tokens, names, moments);
  const value = parser.sum();
  const tree = parser.pieces(value);
  if (parser.next) throw parser.unexpected();
  // In "-y + 1 if t < 5, 0 otherwise", the cases may be those of the last term alone.
  const term = isSum(value) && value.args[1];
  if (tree.kind === "choice" && term.to === value.to && !names.mentions(tree.args[2], "unknown")) {
    const parts = [{ ...value, to: term.from }, term, { from: term.to, to: tree.to }];
    if (names.mentions(value, "unknown")) throw ask(parts, ["($1$2)$3", "$1($2$3)"]);
  }
  return placed(tree, placeOf(tokens));
}
