// Parts the tokens into statements, and finds the shape of each. No shape depends on what a name means.
import { placeOf } from "./mistake.js";
import {
  is,
  isBracketed,
  isRelation,
  isWord,
  matchShape,
  opens,
  outermost,
  partnerOf,
  splitAt,
  written,
} from "./tokens.js";

const ENDS = ["\n", ";", ",", "&", "and", "with", "where", "for", "on", "over", "given"];
const LONGER_ENDS = /^(?:subject to|given that|such that|(?:at|when)(?= [tx] =)) /;
const PIECE_WORDS = ["if", "when", "else", "otherwise"];

/** The tokens between the ends of statements. Braces around whole statements are layout, and so is & beside a sign. */
function piecesOf(allTokens) {
  const tokens = [...allTokens];
  const pieces = [{ tokens: [] }];
  for (let k = 0; k < tokens.length; k++) {
    const [token, next, afterNext] = tokens.slice(k, k + 3);
    const piece = pieces.at(-1).tokens;
    const last = opens(token) ? partnerOf(tokens, k) : k;
    const taken = tokens.slice(k, last + 1);
    const words = LONGER_ENDS.exec(`${token.text} ${next?.text} ${afterNext?.text}`)?.[0].trim();
    const endsLine = !next || is(next, "\n");
    const isFullStop = is(token, ".") ? endsLine || next.spaced : is(token, "?") && (endsLine || isWord(next));
    const aligns = is(token, "&") && (is(next, ..."=+-*&") || is(piece.at(-1), "=") || !piece.length);
    if (is(token, "{") && !piece.length && taken.some((each) => is(each, "="))) tokens.splice(last, 1);
    else if (aligns || (is(token, ",") && !piece.length)) continue;
    else if (words || is(token, ...ENDS) || isFullStop) {
      pieces.push({ start: is(token, "&") ? { ...token, kind: "word", text: "and" } : token, tokens: [] });
      if (words?.includes(" ")) k++;
    } else if (is(token, "from") && piece.some(isRelation)) pieces.push({ start: token, tokens: [token] });
    else {
      piece.push(...taken);
      k = last;
    }
  }
  return pieces.filter((piece) => piece.tokens.length);
}

const has = (tokens, ...texts) => outermost(tokens).some((token) => is(token, ...texts));
const firstSignOf = ({ tokens }) => outermost(tokens).find((token) => isRelation(token) || is(token, ...PIECE_WORDS));
const isCondition = (piece) => piece && isRelation(firstSignOf(piece)) && !has(piece.tokens, "=");

/** Whether two pieces are a value and its condition, as in "0 for t > 1". */
export const isCase = (value, condition) => value && !firstSignOf(value) && isCondition(condition);

/** A formula goes on in the next line after a sign, or with one. But after a condition, a minus may begin the next case. */
function isNextLine({ start, tokens }, earlier) {
  const isJoined = is(earlier.at(-1), "=") || is(earlier.at(-1), ..."+-*/") !== is(tokens[0], ..."+-=");
  const isLeftSide = !earlier.some(isRelation) && earlier.some(({ order }) => order);
  const mayBeCase = has(earlier, ..."<≤>≥") && !is(earlier.at(-1), ..."+-*/");
  return is(start, "\n") && isJoined && !mayBeCase && (isLeftSide || !outermost(tokens).some(isRelation));
}

/** A value in pieces goes on with each further case, and a condition goes on after "and". */
function isNextCase([previous, piece, next], earlier) {
  if (has(piece.tokens, "=")) return false;
  if (!has(earlier, ...PIECE_WORDS)) return is(piece.start, ",") && is(piece.tokens[0], "if");
  if (is(piece.start, ",") && !firstSignOf(piece) && !has(earlier, "else", "otherwise")) return true;
  return is(piece.start, "and") || has(piece.tokens, ...PIECE_WORDS) || isCase(piece, next) || isCase(previous, piece);
}

// The ways to give the span, with its two ends. t is the variable, f is "from", and ~ is "to".
const END = "([^tf~∈<>=≠,]+)";
const SPANS = [
  `^${END}<t<${END}$`,
  `^(?:tf|ft=|t=|f)${END}~(?:t=)?${END}$`,
  `^(?:t[∈=])?\\(${END},${END}\\)$`,
  `^t>${END}()$`,
  `^t<()${END}$`,
];
const SPAN_LETTERS = { from: "f", to: "~", "..": "~", "...": "~", ":": "~", in: "∈", "≤": "<", "≥": ">", ";": "," };

/** The tokens { from, to } of the ends, if a statement gives the span of this variable. An open end has none. */
export function spanIn({ start, tokens: all }, time) {
  const tokens = isBracketed(all) && all.some(isRelation) ? all.slice(1, -1) : all;
  const letterOf = (token) =>
    is(token, time) ? "t" : Object.hasOwn(SPAN_LETTERS, token.text) && SPAN_LETTERS[token.text];
  const match = SPANS.map((pattern) => matchShape(tokens, pattern, letterOf)).find(Boolean);
  const startsWithProse = /^[A-Za-z]{2}/.test(tokens[0].text) && !is(tokens[0], "from", "pi");
  const mayBePoint = opens(tokens[0]) && !tokens.some(isRelation) && !is(start, "on", "over");
  if (!match || startsWithProse || mayBePoint) return null;
  const unlessOpen = (end, open) => (open.includes(written(end)) ? null : end);
  return { from: unlessOpen(match[1], ["", "-∞"]), to: unlessOpen(match[2], ["", "∞", "+∞"]) };
}

/** A side such as k, y'(0) or f(x, y), as { word, inside }. Null for any other. */
export function headOf([word, ...rest]) {
  if (!isWord(word) || (rest.length && !(is(rest[0], "(", "[") && isBracketed(rest)))) return null;
  return { word, inside: rest.length ? rest.slice(1, -1) : null, place: placeOf(word, rest) };
}

/** A statement's `sides` lie between its `signs` of equality. It has `heads` if each side but the last is one. */
function shaped({ start, tokens }, sides = splitAt(tokens, "=")) {
  const heads = sides.slice(0, -1).map(headOf);
  const signs = outermost(tokens).filter((token) => is(token, "="));
  return { start, tokens, sides, signs, heads: heads.length && heads.every(Boolean) ? heads : null };
}

/** (x(0), y(0)) = (1, 2) is two statements. */
function unpacked(piece) {
  const sides = splitAt(piece.tokens, "=");
  const [heads, values] = sides.map((side) => (isBracketed(side) ? splitAt(side.slice(1, -1), ",") : []));
  const isList = sides.length === 2 && heads.length > 1 && heads.length === values.length && heads.every(headOf);
  return isList ? heads.map((head, k) => shaped(piece, [head, values[k]])) : [shaped(piece)];
}

export function statementsOf(tokens) {
  const pieces = piecesOf(tokens);
  const joined = [];
  for (const [k, piece] of pieces.entries()) {
    const earlier = joined.at(-1)?.tokens;
    // Only "and" before a condition joins two conditions. Any other end parts two cases, as a comma does.
    const joint =
      is(piece.start, "and") && isCondition(piece) ? piece.start : { ...piece.start, kind: "sign", text: "," };
    if (earlier && isNextLine(piece, earlier)) earlier.push(...piece.tokens);
    else if (earlier && isNextCase(pieces.slice(k - 1), earlier)) earlier.push(joint, ...piece.tokens);
    else joined.push({ start: piece.start, tokens: [...piece.tokens] });
  }
  return joined.flatMap(unpacked);
}
