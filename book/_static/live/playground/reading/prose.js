// Marks what is no formula: units and words. Each comes with a rewriting.
import { isFunction } from "../functions.js";
import { ask, editsOf, Mistake, placeOf, replace } from "./mistake.js";
import { looksLikeEnglish, shown, symbolsIn } from "./names.js";
import { COUNTS, KEYWORDS } from "./parser.js";
import { FRACTION } from "./spelling.js";
import { closes, is, isRelation, isWord, matchShape, opens, written } from "./tokens.js";

const NO_WORDS = "The page does not read words. If these say something about the numbers, write that as a formula.";
const NO_UNITS =
  "The page does not read units. Removing one leaves the number as it is, so all units must fit together.";
const NO_READING = "This word has no single reading. Which do you mean?";
const PREFIXES = { p: -12, n: -9, μ: -6, u: -6, m: -3, c: -2, k: 3, M: 6 };
const LONGEST_PRODUCT = 4; // of symbols: a longer word is not offered as their product

// The shape of a value with a unit. W is a word, and B a bracket, after a space. f is a word that no unit has.
const NUMERAL = `[-+n(B)^*·/%${FRACTION}]*?n[)%]*`;
const BEFORE_A_SPACE = String.raw`.*\)(?=W)|.*[wWfn)](?=B)`;
const UNIT = "(?:B?n?/)?[(B]?[wW°][-wW°n(B)^*·/]*";
const WITH_UNIT = `^(${NUMERAL}|${BEFORE_A_SPACE})(${UNIT})$`;
// Words with no reading, and whatever stands between them without a sign. S is the word at issue, and a is the article.
const PHRASE = "(?:^a(?=s[awn]*s))?(?:[s:][-awn]*)*S(?:[-awn]*[s:])*";

/** The reading of a number with a unit such as mA in the unit without the prefix. */
function conversions(number, unit) {
  const [digits, symbol] = [number, unit].map(written);
  const [, prefix, base] = /^([pnμumckM])([AVFHΩsmNWJ]|Hz)$/.exec(symbol) ?? (symbol === "g" ? ["", "m", "kg"] : []);
  const value = Number((digits * 10 ** PREFIXES[prefix]).toPrecision(15));
  return Number.isNaN(value) ? [] : [[String(value), `Convert to ${base}: ${value}`]];
}

/** In a value such as "2 m", "12 sin(t) V" or "0.3/day", the names at the end may be a unit, whatever they mean. */
export function unitIn(tokens, names, isEquation = false) {
  const variables = isEquation ? ["time", "unknown"] : ["time", "local"]; // m(0) = 2 m has a unit, and m' = 2 m has none
  const isOfFormula = (piece) => variables.includes(names.roleOf(piece)) || isFunction(piece) || COUNTS.has(piece);
  const isValue = !isEquation && !names.locals.length;
  const isAlsoUnit = (token) => is(token, "min", "sec") || (is(token, "t") && token.spaced && isValue);
  const letterOf = (token) => {
    if (opens(token)) return token.spaced && "B";
    if (!isWord(token)) return is(token, "-") && token.spaced && "+";
    if (names.isConstant(token.text)) return "n";
    const pieces = names.piecesOf(token) ?? [token.text];
    if (token.order || is(token, ...KEYWORDS) || (pieces.some(isOfFormula) && !isAlsoUnit(token))) return "f";
    return token.spaced && "W";
  };
  const [, number, unit] = matchShape(tokens, WITH_UNIT, letterOf) ?? [];
  return unit && number.filter(opens).length === number.filter(closes).length && [number, unit];
}

/** Units go one by one while any has a prefix, since removing that could hide a factor of 1,000. */
export function checkUnits(quantities) {
  if (!quantities.length) return;
  const [first] = quantities;
  const question = ask(
    first,
    [...conversions(...first), ["$1", "Remove the unit"], ["($1$2)", "It is part of the formula"]],
    NO_UNITS,
  );
  if (quantities.length > 1 && !quantities.some((each) => conversions(...each).length)) {
    const units = new Set(quantities.map(([, unit]) => written(unit).replace(/[{}]/g, "")));
    const label = `Remove all: ${[...units].join(", ")}`;
    question.offers.splice(1, 0, { label, edits: quantities.flatMap((each) => editsOf(each, "$1")) });
  }
  throw question;
}

/** The meanings of one word with no single reading. Each applies wherever the word stands. */
function meaningsOf(word, allTokens, names) {
  const { text } = word;
  const repeats = allTokens.filter((token) => token.text === text && !token.by);
  const respelt = (label, spelling) => ({
    label: `${label} ${spelling}`,
    edits: repeats.map(({ places }) => replace(placeOf(places.slice(0, text.length)), spelling)),
  });
  const symbols = symbolsIn(word);
  const key = repeats.some(({ order }) => order) ? `start.${text}` : `value.${shown(text)}`;
  const asName = { label: `One name, ${text}`, edits: [], values: [key] };
  if (isFunction(text.toLowerCase())) return [respelt("The function", text.toLowerCase()), asName];
  if (names.twinOf(text)) return [respelt("It is", names.twinOf(text)), asName];
  const mayBeProduct = symbols.join("") === text && (symbols.length <= LONGEST_PRODUCT || symbols.some(isFunction));
  return mayBeProduct ? [respelt("The product", symbols.join(" ")), asName] : [asName];
}

function askWord({ word, tokens, strange }, allTokens, names) {
  const letterOf = (token) => {
    if (strange.includes(token)) return token === word ? "S" : "s";
    if (token.order || (is(token, "-") && token.spaced)) return "+";
    return is(token, "a", "A") && "a";
  };
  const [phrase] = matchShape(tokens, `\\(${PHRASE}\\)$|${PHRASE}`, letterOf);
  const earlier = tokens.slice(0, tokens.indexOf(phrase[0]));
  const later = tokens.slice(tokens.indexOf(phrase.at(-1)) + 1);
  const partsTwo = earlier.some(isRelation) && (later.some(isRelation) || is(later[0], "["));
  const removal = { label: "Remove it", edits: [replace(placeOf(phrase), partsTwo ? "," : "")] };
  if (phrase.filter((token) => strange.includes(token) || is(token, ":")).length > 1)
    return new Mistake(placeOf(phrase), NO_WORDS, [removal]);
  const meanings = meaningsOf(word, allTokens, names);
  const isOutside = partsTwo || !earlier.length || !later.length; // or its removal would make a product
  const standsApart = isOutside && phrase[0].spaced && !word.order && later[0]?.spaced !== false;
  const isProse = standsApart && (looksLikeEnglish(word.text) || !earlier.length);
  if (isProse) return new Mistake(word, NO_WORDS, [removal, ...meanings]);
  return new Mistake(word, NO_READING, standsApart ? [...meanings, removal] : meanings);
}

/** Mark the longest word with no single reading. Prose so comes first, since it may hide the values that settle the rest. */
export function checkWords(statements, names) {
  const allTokens = statements.flatMap(({ tokens }) => tokens);
  const stray = allTokens.find(({ text }) => text === `d${names.time}` && !names.isDeclared(text));
  if (stray) throw new Mistake(stray, "Only a name can be differentiated, as in dy/dt or d²y/dt². Work out the rest.");
  const openIndex = allTokens.find((token) => isWord(token) && token.text.endsWith("_"));
  if (openIndex) throw new Mistake(openIndex, "An index may hold only letters and digits.");
  const found = statements.flatMap((statement) => {
    const { tokens } = statement;
    const inner = names.within(statement);
    const isKeyword = ({ text }, k) => (COUNTS.has(text) && opens(tokens[k + 1])) || (k > 0 && KEYWORDS.includes(text));
    const strange = tokens.filter((token, k) => isWord(token) && !isKeyword(token, k) && !inner.piecesOf(token));
    return strange.map((word) => ({ word, tokens, strange }));
  });
  const [longest] = found.sort((one, other) => other.word.text.length - one.word.text.length);
  if (longest) throw askWord(longest, allTokens, names);
  // With "xy = 1" beside the unknowns x and y, the word xy could be either.
  for (const { name, place } of names.withRole("defined", "function", "unknown")) {
    const [pieces] = names.spellings(name, (piece) => piece !== name && names.isDeclared(piece));
    if (pieces && !name.includes("_") && !names.mayHaveIndex(pieces))
      throw new Mistake(place, `${name} is also a product of other names in the text. Give it another name.`);
  }
}
