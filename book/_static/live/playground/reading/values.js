// Asks about names that have no value, and values that have no use. Either may be a slip, or stand for something else.
import { ask, Mistake, REMOVE, replace } from "./mistake.js";
import { lastSymbolOf, MAY_BE_VARIABLE } from "./names.js";

const IS_PARAMETER = /^[abcgkαβγελμσω](?:_\d+|[01])?$/; // the letters that stand for nothing else
const LOOKALIKES = new Map(Object.entries({ Π: "π", E: "e", W_t: "W(t)" }));

/** The offer to make a name the variable, by writing one derivative in the form dy/dx. */
function asVariable(name, derivative, label = `${name} is the variable`) {
  const { text, order } = derivative;
  const unknown = lastSymbolOf(derivative);
  const power = order > 1 ? `^${order}` : "";
  const written = `${text.slice(0, -unknown.length)} d${power}${unknown}/d${name}${power}`.trim();
  return { label, edits: [replace(derivative, written)] };
}

/** What else a name without a value may stand for: y2 for y^2, y for the unknown Y, and Pi for π. */
function otherReading({ name }, names) {
  const [stem, last] = [name.slice(0, -1), name.at(-1)];
  const isBase = ["time", "unknown"].includes(names.roleOf(stem)) || stem === "e" || stem === "x";
  if (isBase && /[1-9]/.test(last)) return `${stem}^${last}`;
  const holder = names.withRole("unknown").find((each) => each.name.split("_")[0].includes(name));
  return names.twinOf(name) ?? holder?.name ?? LOOKALIKES.get(name);
}

/**
 * A name with no value gets a slider, if it has a field already or is a usual parameter. Any other may be the variable,
 * a unit or a lookalike. And in a text that sets values, a missing one is a slip.
 */
export function checkFreeNames(free, names, { fields, setsValues, derivative }) {
  const hasSlider = ({ name }) => !setsValues && (IS_PARAMETER.test(name) || Object.hasOwn(fields, `value.${name}`));
  const lacking = free.filter((each) => !hasSlider(each));
  const doubtful = lacking.find((each) => otherReading(each, names) || MAY_BE_VARIABLE.test(each.name)) ?? lacking[0];
  if (!doubtful) return;
  const { name } = doubtful;
  const other = otherReading(doubtful, names);
  const open = [...new Set(free.map((each) => each.name))];
  const values = open.map((each) => `value.${each}`);
  const offers = [{ label: `Add a value for ${open.join(", ")}`, edits: [], values }];
  if (!names.isTimeStated && MAY_BE_VARIABLE.test(name)) offers.unshift(asVariable(name, derivative));
  if (other) offers.unshift({ label: `It is ${other}`, edits: [replace(doubtful.word ?? doubtful, other)] });
  throw new Mistake(doubtful, `The text does not say what ${name} is.`, offers);
}

/** In y' = x + y, x may be the variable even if a line gives it a value, as "find y at x = 0.5" does. */
export function checkX(values, names, derivative) {
  const x = values.find(({ name }) => name === "x");
  if (!x || names.isTimeStated) return;
  const offers = [asVariable("x", derivative), asVariable("t", derivative, "x is a constant, and t is the variable")];
  throw new Mistake(x.place, "Which do you mean?", offers);
}

/** A value such as y_0 may be meant as the start value of a component that has none. */
export function checkIndexedStarts(open, names) {
  const indexed = (name) => names.isDeclared(`${name}0`) && names.find(`${name}0`);
  const meant = open.filter((component) => !component.endsWith("'") && indexed(component));
  if (!meant.length) return;
  const moment = indexed(names.time)?.name ?? "0";
  const lines = meant.map((component) => `${component}(${moment}) = ${indexed(component).name}`);
  const { name, place } = indexed(meant[0]);
  throw new Mistake(place, `Is ${name} the start value of ${meant[0]}?`, [
    { label: `Yes: ${lines.join(", ")}`, edits: [], lines },
    { label: `No, ${meant[0]} starts elsewhere`, edits: [], values: [`start.${meant[0]}`] },
  ]);
}

/** A value that nothing uses would be dropped out of sight. v_0 may be a slope at the start, and T the end of the span. */
export function unusedValue({ name, place, statement: { tokens, sides } }, open, time, start) {
  const message = `No equation uses ${name}.`;
  if (sides.length > 2 || tokens[0] !== place) return new Mistake(place, message); // other values would go with it
  const slopes = open.filter((component) => component.endsWith("'") && name.endsWith("0"));
  const readings = slopes.map((slope) => [`${slope}(${start}) = $2`, `It is ${slope}(${start})`]);
  if (!name.endsWith("0") && name.toLowerCase().startsWith(time))
    readings.push([`${time} ≤ $2`, "It is the end of the span"]);
  return ask([place, sides[1]], [...readings, REMOVE], message);
}
