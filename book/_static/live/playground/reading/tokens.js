// Cuts the text into tokens { kind, text, from, to, spaced }. The kind is "number", "word" or "sign".
// A word has the `order` of its derivative, and after dy/dx also the variable that it is taken `by`.
import { GREEK } from "../functions.js";
import { Mistake, MOST_CHARACTERS, placeOf } from "./mistake.js";
import { BREAK, FRACTION, GAP, LETTER, respelled } from "./spelling.js";

const SPECIES = String.raw`\[${GAP}[A-Z][A-Za-z\d_${BREAK}]*\](?:_?0)?`; // a concentration, such as [NO_2]
const NAME = String.raw`(?:${SPECIES}|${LETTER}(?:${LETTER}|[\d_])*)`;
const order = (group) => String.raw`${GAP}(?<${group}>\^\{\d\}|\^?\d)?${GAP}`;
const BELOW = `d${GAP}(?<by>${[...GREEK.keys()].join("|")}|${LETTER})(?!${LETTER})${order("below")}`;
const SYMBOL = String.raw`(?:${SPECIES}|${[...GREEK.keys()].join("|")}|${LETTER})(?:_?\d+|_\w+)?`;
const of = (name) => String.raw`(?<name>${name})${GAP}(?:\((?<at>${LETTER})\))?${GAP}`;
// After d/dt, the term must be one symbol. Otherwise the derivative might cover more.
const LAST = String.raw`${GAP}\(?${of(SYMBOL)}\)?(?=${GAP}(?:[-+=,;\n]|$))`;

const sticky = (source) => new RegExp(source, "uy");
const DERIVATIVES = [
  `d${order("above")}${of(NAME)}/${GAP}${BELOW}`,
  String.raw`${FRACTION}${GAP}\{${GAP}d${order("above")}${of(NAME)}\}${GAP}\{${GAP}${BELOW}\}`,
  `d${order("above")}/${GAP}${BELOW}${LAST}`,
  String.raw`${FRACTION}${GAP}\{${GAP}d${order("above")}\}${GAP}\{${GAP}${BELOW}\}${LAST}`,
].map(sticky);
// A word stops before a derivative, as in Ldi/dt. Its primes may stand before its index or after it.
const STEM = String.raw`${SPECIES}|${LETTER}(?:(?!d(?:\^?\d|\^\{\d\})?${NAME}/d)${LETTER}|[\d_])*`;
const WORD = sticky(String.raw`(${STEM})(?:('+)(_\d+|_[a-z]+|\d+(?=${BREAK}))?|${BREAK}?\^\{\((\d)\)\})?`);
// A dot may end a number before a sign, unless it ends the number of an exercise.
const NUMBER = /(?:\d+(?:\.\d+|(?<!(?:^|[\n;])\s*\d+)\.(?=e-?\d| ?[-+*/)]))?|(?<!\.)\.\d+)(?:[eE][-+]?\d+)?/y;
const SIGN = /\\[A-Za-z]+|\.\.+|[\s\S]/uy;
const POWER_OF_E = /^e\^(?!\{?\d(?![\w.]))/; // unlike that of Te⁴, where e may be an index
const SPACE = sticky(String.raw`[ \t\r${BREAK}]*`);

const digitIn = (power = "1") => Number(power.replace(/\D/g, ""));
const cleaned = (name) => name.replace(new RegExp(`[ ${BREAK}]|_(?=.*\\])`, "g"), "");

/** The token at a position of the plain text, with the plain characters that it takes. */
function tokenAt(text, position) {
  const match = (pattern) => Object.assign(pattern, { lastIndex: position }).exec(text);
  const derivative = DERIVATIVES.map(match).find(Boolean);
  if (derivative) {
    const { name, by, at = by, above, below } = derivative.groups;
    const taken = derivative[0].trimEnd();
    const isWhole = taken.split("(").length === taken.split(")").length;
    if (isWhole && at === by && digitIn(above) === digitIn(below) && digitIn(above) > 0)
      return [taken, { kind: "word", text: cleaned(name), order: digitIn(above), by }];
  }
  const word = match(WORD);
  if (word) {
    const [taken, stem, primes = "", index = "", raised] = word;
    return [taken, { kind: "word", text: cleaned(stem) + index, order: Number(raised ?? primes.length) }];
  }
  const number = match(NUMBER);
  const [taken] = number ?? match(SIGN);
  return [taken, { kind: number ? "number" : "sign", text: taken }];
}

/** SymPy writes y{(t)}. Braces around one bracket do not show in print, so they must not part it from its word. */
function withoutBareBraces(tokens) {
  const holdsBracket = (k) => is(tokens[k + 1], "(") && is(tokens[partnerOf(tokens, k + 1) + 1], "}");
  const merge = (k, text) => tokens.splice(k, 2, { ...tokens[k], ...placeOf(tokens.slice(k, k + 2)), text });
  for (let k = 1; k < tokens.length; k++)
    if (is(tokens[k], "{") && isWord(tokens[k - 1]) && holdsBracket(k)) {
      merge(partnerOf(tokens, k) - 1, ")");
      merge(k, "(");
    }
  return tokens;
}

export function tokensOf(typed) {
  if (typed.length > MOST_CHARACTERS)
    throw new Mistake(
      { from: MOST_CHARACTERS, to: typed.length },
      "The page takes 2,000 characters. Shorten the text.",
    );
  const { text, places } = respelled(typed);
  const tokens = [];
  for (let position = 0; ; ) {
    const [gap] = Object.assign(SPACE, { lastIndex: position }).exec(text);
    position += gap.length;
    if (position === text.length) return withoutBareBraces(tokens);
    const [taken, token] = tokenAt(text, position);
    const spaced = /\s/.test(gap) || !tokens.length || is(tokens.at(-1), "\n");
    const own = places.slice(position, position + taken.length);
    const isLowered = own[taken.indexOf("_")]?.from === own.at(-1).from; // as all of the index is in V_{max} and Vₘₐₓ
    const endsInPowerOfE = POWER_OF_E.test(text.slice(position + taken.length - 1));
    tokens.push({ ...token, isLowered, endsInPowerOfE, from: own[0].from, to: own.at(-1).to, spaced, places: own });
    position += taken.length;
  }
}

export const is = (token, ...texts) => Boolean(token) && !token.order && texts.includes(token.text);
export const isWord = (token) => token?.kind === "word";
export const isNumber = (token) => token?.kind === "number";
export const opens = (token) => is(token, "(", "[", "{");
export const closes = (token) => is(token, ")", "]", "}");
export const written = (tokens) => tokens.map(({ text, order = 0 }) => text + "'".repeat(order)).join("");
export const isRelation = (token) => is(token, "=", "<", "≤", ">", "≥", "≠", "∈");

/** The position of the bracket that closes the one at `start`, or else the length. */
export function partnerOf(tokens, start) {
  let depth = 0;
  for (let k = start; k < tokens.length; k++) {
    depth += opens(tokens[k]) - closes(tokens[k]);
    if (depth === 0) return k;
  }
  return tokens.length;
}

/** The tokens that lie in no bracket. */
export function outermost(tokens) {
  const found = [];
  for (let k = 0; k < tokens.length; k++) {
    if (opens(tokens[k])) k = partnerOf(tokens, k);
    else found.push(tokens[k]);
  }
  return found;
}

/** The lists between the outermost tokens with this text. */
export function splitAt(tokens, text) {
  const cuts = outermost(tokens).flatMap((token) => (is(token, text) ? tokens.indexOf(token) : []));
  return [-1, ...cuts].map((cut, k) => tokens.slice(cut + 1, cuts[k]));
}

export const isBracketed = (tokens) => opens(tokens[0]) && partnerOf(tokens, 0) === tokens.length - 1;

/** One letter for each token: w for a word, n for a number, ( and ) for any bracket, and else the sign itself. */
function usualLetter(token) {
  if (opens(token) || closes(token)) return opens(token) ? "(" : ")";
  return { word: "w", number: "n" }[token.kind] ?? token.text[0];
}

/** Match a pattern against the tokens' letters, and give the tokens of each group. `letterOf` may give other letters. */
export function matchShape(tokens, pattern, letterOf = () => null) {
  const shape = tokens.map((token) => letterOf(token) || usualLetter(token)).join("");
  const match = new RegExp(pattern, "d").exec(shape);
  return match?.indices.map((range) => (range ? tokens.slice(...range) : []));
}
