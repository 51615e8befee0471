// Asks about statements that may be of another kind than they seem, and marks those that state nothing.
import { ask, Mistake, placeOf, REMOVE, replace } from "./mistake.js";
import { isHighest } from "./sorting.js";
import { headOf, isCase } from "./statements.js";
import { closes, is, isRelation, isWord, matchShape, opens, outermost, written } from "./tokens.js";

const STATES_NOTHING =
  "This is no equation, value or span. If it says something about the numbers, write that as a formula.";

/** A line of a list may begin with a dash or a bullet, or with a label such as (2), a) or "Prey:". */
export function checkLabel({ tokens }) {
  const [, label, next] = matchShape(tokens, /^([-•]|\(?[nw]+\)|[^=<>≤≥∈]+:)([^=*/+^])/) ?? [];
  if (!next || !(next[0].spaced || opens(label[0]))) return;
  const readings = [["$2", "A label: remove it"]];
  if (is(label[0], "-")) readings.push(["-$2", "A minus"]);
  if (opens(label[0])) readings.push(["$1*$2", "A factor"]);
  throw ask([label, next], readings);
}

/** In "I = 10 for 0 < t < 5", the range may be the span, or the time for which the value holds. */
export function checkRange([value, range, ...later], time) {
  if (!range?.span || !is(range.start, ",", "and", "for", "on", "over", "from", "where")) return;
  const isOfValue = value.kind === "definition" && (value.heads[0].inside || !is(range.start, ",", "and"));
  const hasMoreCases = isCase(...later) || is(later[0]?.tokens.at(-1), "otherwise");
  if (!isOfValue && !hasMoreCases) return;
  const { start, tokens, span } = range;
  const isInterval = span.from && span.to && !tokens.some((token) => is(token, "<", "≤"));
  const parts = isInterval ? [start, span.from, span.to, tokens.at(-1)] : [start, tokens];
  const plain = isInterval ? `$2 ≤ ${time} ≤ $3` : "$2";
  const asSpan = [`; ${plain}`, "It is the span"];
  throw ask(parts, [asSpan, [` if ${plain}`, "It says when the value holds"]]);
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

/** Mark a statement that relates nothing, such as a sentence. Its last number may be the end of the span. */
export function checkRelates({ tokens }, time) {
  const isRequest = is(tokens.at(-1), "=") && closes(tokens.at(-2)); // y(3) = ?
  if (!isRequest && tokens.some((token) => isRelation(token) || is(token, ","))) return;
  const [, bracketed, number] =
    matchShape(tokens, /w\(([^()]*[nπ][^()]*)\)=?$|([nπ][nπ/^*]*)[^nπ]*$/, (token) => is(token, "π", "pi") && "π") ??
    [];
  const end = bracketed?.length ? bracketed : number;
  const span = end && `${time} ≤ ${written(end)}`;
  throw ask([tokens], end ? [REMOVE, [span, `Solve for ${span}`]] : [REMOVE], STATES_NOTHING);
}

/** A statement without =. But (0, 1) may be the span, or a point of the solution. */
function withoutSign(tokens, names) {
  const [unknown] = names.withRole("unknown");
  const [, ...pair] = matchShape(tokens, /^(\()([^,]+),([^,]+)(\))$/) ?? [];
  if (pair.length && unknown) return ask(pair, [`${unknown.name}($2) = $3`, `${names.time} ∈ $1$2$3$4`]);
  const isOpen = tokens.filter(opens).length > tokens.filter(closes).length;
  return isOpen
    ? new Mistake(tokens.find(opens), "This bracket is never closed.")
    : ask([tokens], [REMOVE], STATES_NOTHING);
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
  if (sides.some((side) => !side.length)) throw new Mistake(signs[0], "Write something on both sides of this sign.");
  if (kind !== "equation") return;
  if (sides.length !== 2) throw signs.length ? secondSign(statement) : withoutSign(tokens, names);
  if (tokens.some(({ order }) => order)) return;
  const parts = [is(start, "at", "when") ? start : tokens[0], sides[1]];
  if (written(sides[0]) === names.time) throw ask(parts, [[`, ${names.time} ≤ $2`, "The end of the span"], REMOVE]);
  throw ask(parts, [REMOVE], "This equation has no derivative, and it gives no value to a new name.");
}
