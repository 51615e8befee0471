// Asks about statements that may be of another kind than they seem, and marks those that state nothing.
import { ask, Mistake, placeOf, REMOVE, replace } from "./mistake.js";
import { isHighest } from "./sorting.js";
import { headOf, isCase } from "./statements.js";
import { closes, is, isNumber, isWord, matchShape, opens, outermost } from "./tokens.js";

const written = (tokens) => tokens.map(({ text, order = 0 }) => text + "'".repeat(order)).join("");

/** A line of a list may begin with a dash, or with a label such as (2) or a). */
export function checkLabel({ tokens }) {
  const [, label, next] = matchShape(tokens, /^(-|\(?[nw]+\)|[nw]:)([^=*/+])/) ?? [];
  if (!next?.[0].spaced) return;
  const readings = [["$2", "A label: remove it"]];
  if (is(label[0], "-")) readings.push(["-$2", "A minus"]);
  if (opens(label[0])) readings.push(["$1*$2", "A factor"]);
  throw ask([label, next], readings);
}

/** In "I = 10 for 0 < t < 5", the range may be the span, or the time for which the value holds. */
export function checkRange([value, range, ...later], time) {
  if (!range?.span || !is(range.start, ",", "for", "on", "over")) return;
  const isOfValue = value.kind === "definition" && (value.heads[0].inside || !is(range.start, ","));
  const hasMoreCases = isCase(...later) || is(later[0]?.tokens.at(-1), "otherwise");
  if (!isOfValue && !hasMoreCases) return;
  const { start, tokens, span } = range;
  const isInterval = span.from && span.to && !tokens.some((token) => is(token, "<", "≤"));
  const parts = isInterval ? [start, span.from, span.to, tokens.at(-1)] : [start, tokens];
  const plain = isInterval ? `$2 ≤ ${time} ≤ $3` : "$2";
  const asSpan = [`; ${plain}`, "It is the span"];
  throw ask(parts, [asSpan, [` if ${plain}`, "The value before it holds only then"]]);
}

/** "f = 1 if t < 1 and f = 2 if t ≥ 1" is one value in pieces. */
export function checkFurtherCase([first, second]) {
  const isCaseOf = ({ heads, tokens }) => heads && tokens.some((token) => is(token, "if", "when", "otherwise"));
  if (second && [first, second].every(isCaseOf) && written(first.sides[0]) === written(second.sides[0]))
    throw ask([second.start, second.signs[0]], [[",", "A further case"]], "This has a value already.");
}

/** "y = 1 and y' = 0 when t = 2" may give start values. */
export function checkBareStarts(statements, names) {
  const isComponent = ([word, next]) => is(next, "=") && word.order < names.find(word.text)?.order;
  const bare = statements
    .map(({ tokens }) => tokens)
    .filter((tokens) => isComponent(tokens) && !tokens.some(isHighest));
  if (!bare.length) return;
  const startingAt = (moment, ...removals) => ({
    label: `Yes, at ${moment}`,
    edits: [...bare.map(([{ to }]) => replace({ from: to, to }, `(${moment})`)), ...removals],
  });
  const moments = statements.filter(({ start }) => is(start, "at", "when"));
  const offers = moments.map(({ start, sides }) => startingAt(written(sides[1]), replace(placeOf(start, sides), "")));
  const message = "Is this a start value? The page reads one only in the form y(0) = 1.";
  throw new Mistake(placeOf(bare[0]), message, offers.length ? offers : [startingAt(0)]);
}

/** A statement without =. But y(3) and (0, 1) may say something about the span or the start. */
function statesNothing(tokens, left, names) {
  const message =
    "This is no equation, value or span. If it says something about the numbers, write that as a formula.";
  const isOpen = tokens.filter(opens).length > tokens.filter(closes).length;
  if (isOpen) return new Mistake(tokens.find(opens), "This bracket is never closed.");
  const [unknown] = names.withRole("unknown");
  const [, ...pair] = matchShape(tokens, /^(\()([^,]+),([^,]+)(\))$/) ?? [];
  if (pair.length && unknown) return ask(pair, [`${unknown.name}($2) = $3`, `${names.time} ∈ $1$2$3$4`]);
  const { word, inside } = headOf(left) ?? {};
  if (!inside?.some(isNumber) || names.roleOf(word.text) !== "unknown") return ask([tokens], [REMOVE], message);
  return ask([word, inside, tokens.at(-1)], [[`${names.time} ≤ $2`, "Solve up to this time"], REMOVE], message);
}

function secondSign({ sides, signs, heads }) {
  const message = "This statement has a second =. Put a comma between two statements.";
  if (heads) return ask([signs[1]], [[`, ${written(sides[1])} =`, "Make it two statements"]], message);
  const again = `, ${written(sides[2])} = ${written(sides[1])}`; // for y(0) = 1 = y'(0)
  if (headOf(sides[2])?.inside) return ask([signs[1], sides[2]], [[again, "Make it two statements"]], message);
  const next = outermost(sides[1].slice(1)).findLast((token) => isWord(token) && token.spaced);
  return next ? ask([next], [[", $1", "A new statement starts here"]], message) : new Mistake(signs[1], message);
}

export function checkSides(statement, names) {
  const { kind, start, tokens, sides, signs } = statement;
  if (sides.length === 2 && !sides[1].length && kind === "start") throw statesNothing(tokens, sides[0], names); // y(1) = ?
  if (sides.some((side) => !side.length)) throw new Mistake(signs[0], "Write something on both sides of this sign.");
  if (kind !== "equation") return;
  if (sides.length !== 2) throw signs.length ? secondSign(statement) : statesNothing(tokens, tokens, names);
  if (tokens.some(({ order }) => order)) return;
  const message = "This equation has no derivative, and it gives no value to a new name.";
  const asEnd = written(sides[0]) === names.time ? [[`, ${names.time} ≤ $2`, "It is the end of the span"]] : [];
  throw ask([is(start, "at", "when") ? start : tokens[0], sides[1]], [...asEnd, REMOVE], message);
}
