// The names of one text. Its statements declare them, and a word is read as the one way to spell it with them.
import { CONSTANTS, GREEK, isFunction } from "../functions.js";
import { LETTER } from "./spelling.js";
import { nodesOf } from "./trees.js";

export const LONGEST_NAME = 24;
const SYMBOL = String.raw`${LETTER}(?:(?<=u)_\d+π|_?\d+|_${LETTER}\d*)?`; // one letter, perhaps with a short index
const IS_SYMBOL = new RegExp(String.raw`^(?:${SYMBOL}|\[.*\](?:_?0)?)$`, "u");
const IS_USUAL = /^(?:[α-ω](?:_?\d+)?|e|W)$/; // a part of a word that needs no value to count as a name
export const MAY_BE_VARIABLE = /^[xrszXθξτ]$/;
const ENGLISH = /^(?:[A-Z]?[a-z]{4,}|[Tt]he|[LlSsGg]et|[Uu]se|has|are|per|[Ii][fnst]|o[fr]|an|to|[Ww]e|c?tg|lg)$/;

/** Such a word is never taken apart without a question, even if each of its letters is a name. */
export const looksLikeEnglish = (word) => ENGLISH.test(word) && !/(?:sin|cos|exp|omega)[tx]?$/.test(word);

/** A name as the page shows it: "beta_1" is β_1. */
export const shown = (word) => word.replace(/^[A-Za-z]+/, (letters) => GREEK.get(letters) ?? letters);

/** What the spellings x1, x_1 and x₁ share, and their derivatives too. */
const identityOf = (word) => shown(word).replace(/_(?=\d)|'/g, "");

/** In V_me and ω_dt, the index may end after one letter, unless the text shows that all of it is lowered. */
const isSymbol = ({ text, isLowered }) => IS_SYMBOL.test(shown(isLowered ? text.split("_")[0] : text));

/** A word as a row of letters with their indices, and of functions. */
export function symbolsIn({ text, isLowered }) {
  const lowered = isLowered ? `${LETTER}_.*|` : "";
  return text.match(new RegExp(`(?:sin|cos|tan)h?|exp|ln|sqrt|${lowered}${SYMBOL}`, "gu"));
}

/** The x of mx''. */
export const lastSymbolOf = (word) => (isSymbol(word) ? word.text : symbolsIn(word).at(-1));

export class Names {
  entries = new Map();
  locals = [];
  time = "t";
  isTimeStated = false;

  /** The same names as the formula of a statement sees them: a function's own variables hide the others. */
  within({ heads }) {
    return Object.assign(Object.create(this), { locals: (heads && this.find(heads[0].word.text)?.variables) ?? [] });
  }

  /** The entry { name, role }, or undefined. The role is "time", "unknown", "defined", "function", "local" or "free". */
  find(word) {
    const local = this.locals.find((name) => identityOf(name) === identityOf(word));
    return local ? { name: local, role: "local" } : this.entries.get(identityOf(word));
  }

  roleOf(word) {
    return this.find(word)?.role ?? "free";
  }

  isDeclared(word) {
    return this.roleOf(word) !== "free";
  }

  /** π and e are constants, unless the text declares them. */
  isConstant(word) {
    return CONSTANTS.has(shown(word)) && !this.isDeclared(word);
  }

  /** The first role and the first spelling of a name stand. */
  declare(word, role, more) {
    if (!this.find(word)) this.entries.set(identityOf(word), { name: shown(word), role, ...more });
    return this.find(word);
  }

  /** Whether a tree has a name with one of these roles. */
  mentions(tree, ...roles) {
    return nodesOf(tree).some(({ kind, name }) => kind === "name" && roles.includes(this.roleOf(name)));
  }

  varies(tree) {
    return this.mentions(tree, "time", "local", "unknown");
  }

  /** Whether a tree is just a number, such as 8/3 or 2π. */
  isNumeral(tree) {
    const isFixed = ({ kind, name }) => (name && kind !== "call" ? this.isConstant(name) : kind !== "W");
    return nodesOf(tree).every(isFixed);
  }

  /** The name that differs from a word only in capitals or in the mark of its index, as Km does from K_m. */
  twinOf(word) {
    const bare = (name) => shown(name).replace("_", "").toLowerCase();
    return this.withRole("unknown", "defined").find(({ name }) => bare(name) === bare(word))?.name;
  }

  withRole(...roles) {
    return [...this.entries.values()].filter(({ role }) => roles.includes(role));
  }

  /** The ways to spell a word with names that pass a test: none, one or two of them, since two are already too many. */
  spellings(word, passes) {
    const ways = [...Array(word.length).fill([]), [[]]]; // of each ending of the word
    for (let start = word.length - 1; start >= 0; start--)
      for (let end = start + 1; end <= word.length; end++) {
        const piece = word.slice(start, end);
        if (passes(piece)) ways[start] = [...ways[start], ...ways[end].map((rest) => [piece, ...rest])].slice(0, 2);
      }
    return ways[0];
  }

  /** A coefficient stands before its unknown, so a small letter after one may be an index, as in Ta and Nt. */
  mayHaveIndex(pieces) {
    const isUnknown = (piece = "") => this.roleOf(piece) === "unknown";
    return pieces.some((piece, k) => isUnknown(pieces[k - 1]) && /^[a-z]$/.test(piece) && !isUnknown(piece));
  }

  /** The names and functions that a word stands for, or null unless it has exactly one reading. */
  piecesOf(word) {
    const { text, by } = word;
    if (text.length > LONGEST_NAME) return null;
    const isWhole = (piece) => this.isDeclared(piece) || isFunction(piece);
    if (by || isWhole(text) || (text.length > 3 && GREEK.has(text))) return [text];
    const isUsual = (piece) => IS_USUAL.test(shown(piece)) || (piece === "x" && !this.isTimeStated);
    const keepsIndex = (pieces) => !word.isLowered || pieces.at(-1).includes("_");
    const ways = this.spellings(text, (piece) => isWhole(piece) || isUsual(piece)).filter(keepsIndex);
    const isSure = ways.length === 1 && !looksLikeEnglish(text);
    if (isSure && (word.endsInPowerOfE || !this.mayHaveIndex(ways[0]))) return ways[0];
    return !ways.length && isSymbol(word) ? [text] : null;
  }
}
