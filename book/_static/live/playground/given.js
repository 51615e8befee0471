// Keeps the text and the fields in step. What the text sets is shown in the fields, and a changed field rewrites the text.

import { readNumber, valuesAtStart } from "./evaluate.js";
import { asText } from "./print.js";
import { edited, Mistake } from "./reading/mistake.js";

/** A number such as 8/3 or 2π, which is worth keeping as it was typed. */
const EXACT = /^-?(?:[\d.]*(?:π|pi)|[\d.]*\d)(?:\/\d+)?$/;

function numberOrNull(read) {
  try {
    return read();
  } catch (error) {
    if (error instanceof Mistake) return null;
    throw error;
  }
}

/** Throw a Mistake if a value that the text sets is not finite. `readField(key)` gives the other fields' numbers. */
export function checkGiven(system, readField) {
  const valueAtStart = valuesAtStart(system, readField);
  for (const { tree } of system.given.values()) valueAtStart(tree);
}

/** Without the last digits of rounding, so that 10^-4 shows as 0.0001. */
const rounded = (value) => String(Number(value.toPrecision(15)));

/** The text of each field that the system's text sets, by its key. A formula shows its present value. */
export function givenFields(system, texts) {
  const valueAtStart = valuesAtStart(system, (key) => readNumber(texts[key]));
  const entries = [...system.given].map(([key, { tree }]) => {
    const value = numberOrNull(() => valueAtStart(tree));
    const printed = asText(tree, system.time).replace(/ \* (?=π)| (?=\/)|(?<=\/) /g, "");
    const isExact = EXACT.test(printed) && numberOrNull(() => readNumber(printed)) === value;
    return [key, value === null || isExact ? printed : rounded(value)];
  });
  return Object.fromEntries(entries);
}

/** The system's text with a new value for a field that it sets. A field that holds no number yet changes nothing. */
export function rewriteGiven({ text, given, parameters }, key, fieldText) {
  const value = numberOrNull(() => readNumber(fieldText));
  if (value === null) return text;
  const typed = fieldText.trim().replace("pi", "π");
  const isExact = EXACT.test(typed) && !parameters.includes("π");
  const written = /\be\b/.test(text) ? String(value).replace(/e\+?(.*)/, "*10^{$1}") : String(value); // e may be a name
  return edited(text, given.get(key).edits(isExact ? typed : written));
}
