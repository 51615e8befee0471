// Finds what each statement is: an equation, a definition, a start value or a span. That declares the text's names.
import { isFunction } from "../functions.js";
import { Mistake } from "./mistake.js";
import { LONGEST_NAME, lastSymbolOf, MAY_BE_VARIABLE, Names, shown, symbolsIn } from "./names.js";
import { spanIn } from "./statements.js";
import { closes, is, isWord, opens, splitAt } from "./tokens.js";

const isPrimed = ({ order }) => order > 0;

/** Whether a head is a value at one time, as y'(0) is, and y'(t) and y'(1 + y) are not. */
function isAtOneTime({ word, inside }, names) {
  const symbols = inside?.filter(isWord).flatMap((token) => symbolsIn({ ...token, text: shown(token.text) }));
  const varies = (text) => ["t", "x", word.by].includes(text) || ["time", "unknown"].includes(names.roleOf(text));
  const namesVariable = word.order && inside?.length === 1 && MAY_BE_VARIABLE.test(inside[0].text);
  return inside?.length > 0 && !symbols.some(varies) && !namesVariable;
}

/** A word with a prime is an unknown if it has a start value. Otherwise its last symbol is, as in mx''. */
function declareUnknowns(tokens, statements, names) {
  const heads = statements.flatMap(({ heads, sides }) => (heads && !sides.at(-1).some(isPrimed) ? heads : []));
  const hasStart = ({ text }) => heads.some(({ word, inside }) => inside && is(word, text));
  for (const word of tokens.filter(isPrimed)) {
    const isWhole = word.by || hasStart(word) || word.text.endsWith("t");
    word.unknown = names.declare(isWhole ? word.text : lastSymbolOf(word), "unknown", { place: word, order: 1 });
  }
  const started = heads.filter((head) => isAtOneTime(head, names)).map(({ word }) => word);
  for (const word of tokens.filter(isPrimed))
    if (!started.includes(word)) word.unknown.order = Math.max(word.unknown.order, word.order);
}

/** dy/dx, y(x), y'(r) and 0 < x < 1 each state the variable. Without them it is t. */
function declareTime(tokens, statements, names) {
  const isNew = ({ text }) => MAY_BE_VARIABLE.test(text) && !names.find(text);
  const isArgument = (token, k) =>
    opens(tokens[k - 1]) &&
    closes(tokens[k + 1]) &&
    (is(token, "x") ? names.roleOf(tokens[k - 2]?.text ?? "") === "unknown" : tokens[k - 2]?.order);
  const isOfSpan = (token) =>
    is(token, "x") && statements.some((each) => each.tokens.includes(token) && spanIn(each, "x"));
  const variable = tokens.find((token, k) => isNew(token) && (isArgument(token, k) || isOfSpan(token)));
  const stated = tokens.find(({ by }) => by)?.by ?? (variable ?? tokens.find((token) => is(token, "t")))?.text;
  names.time = shown(stated ?? "t");
  names.isTimeStated = Boolean(stated);
  const other = tokens.find(({ by }) => by && shown(by) !== names.time);
  if (other) throw new Mistake(other, `Take all derivatives with respect to one variable, here ${names.time}.`);
  const { role, place } = names.declare(names.time, "time");
  if (role !== "time") throw new Mistake(place, `${names.time} is the time, so it cannot be an unknown too.`);
}

const listsIn = ({ inside }) => (inside ? splitAt(inside, ",") : []);

/** Whether a head such as k or f(x, y) can be given a value. */
function isDefinable(head, names) {
  const { text } = head.word;
  const isTaken = ["time", "unknown"].includes(names.roleOf(text)) || isFunction(text) || head.word.order;
  const isVariable = ([first, ...rest]) => isWord(first) && !first.order && !rest.length;
  return !isTaken && text.length <= LONGEST_NAME && listsIn(head).every(isVariable);
}

function define(head, value, names) {
  const variables = listsIn(head).map(([{ text }]) => names.find(text)?.name ?? shown(text));
  const isNumeral = value.every((token) => !isWord(token) || is(token, "π"));
  const hasUsual = variables.every((name) => ["time", "unknown"].includes(names.roleOf(name)));
  const role = head.inside ? "function" : "defined";
  names.declare(head.word.text, role, { variables, place: head.word, isNumeral, hasUsual });
}

export const isHighest = ({ order, unknown }) => order >= unknown?.order;

function kindOf({ span, heads, sides }, names) {
  if (span) return "span";
  if (!heads || sides.at(-1).some(isHighest)) return "equation";
  if (heads.every((head) => isDefinable(head, names))) return "definition";
  return heads.every((head) => isAtOneTime(head, names)) ? "start" : "equation";
}

/** Give each statement its `kind`, and its `span` if it is one. Returns the names. */
export function sort(statements) {
  const names = new Names();
  const tokens = statements.flatMap((statement) => statement.tokens);
  declareUnknowns(tokens, statements, names);
  declareTime(tokens, statements, names);
  for (const statement of statements) {
    statement.span = spanIn(statement, names.time);
    statement.kind = kindOf(statement, names);
    if (statement.kind === "definition")
      for (const head of statement.heads) define(head, statement.sides.at(-1), names);
  }
  return names;
}
