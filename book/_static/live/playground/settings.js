// What the reader chooses: the examples, and the fields, which hold text until they are read.

import { readNumber, TypedProblem } from "./evaluate.js";
import { checkGiven, givenFields, rewriteGiven } from "./given.js";
import { edited, Mistake } from "./reading/mistake.js";
import { readSystem } from "./reading/system.js";

const USUAL = {
  n: 200,
  auto: true,
  delta: 0,
  eps: 0.05,
  scheme: "RK",
  noise: "uniform",
  shape: "flat",
  draw: 0,
  plane: "",
};
const example = (text, fields, more) => ({ ...USUAL, text, fields, ...more });
export const EXAMPLES = {
  "logistic growth": example("y' = r*y(1 - y)", { to: "10", "start.y": "0.05", "value.r": "1" }, { n: 20 }),
  epidemic: example(
    "dS/dt = -b*S*I\ndI/dt = b*S*I - g*I\ndR/dt = g*I",
    { to: "160", "start.S": "0.99", "start.I": "0.01", "start.R": "0", "value.b": "0.3", "value.g": "0.1" },
    { n: 50, shape: "fitted" },
  ),
  pendulum: example("x'' = -sin(x) - x'/5", { to: "20", "start.x": "3", "start.x'": "0" }, { n: 100 }),
  "predator and prey": example(
    "x' = αx - x*y\ny' = x*y - γy",
    { to: "15", "start.x": "2", "start.y": "1", "value.α": "1.5", "value.γ": "1" },
    { shape: "fitted" },
  ),
  "Brownian forcing": example("y' = -y + σW(t)", { to: "5", "start.y": "1", "value.σ": "1" }, { n: 50 }),
  stiff: example("y' = -k(y - cos(t))", { to: "10", "start.y": "1", "value.k": "1000" }, { n: 50, scheme: "IE" }),
};

const usualText = (key) => ({ from: "0", to: "10" })[key] ?? (key.startsWith("start.") ? usualStart(key) : "1");
const usualStart = (key) => (key.endsWith("'") ? "0" : "0.5"); // not 0 or 1, where many equations are at rest

/** The fields that a system needs. A key names a field in the settings and in a link. */
export function fieldsOf({ time, components, parameters, brownian }) {
  return [
    { key: "from", name: time, label: "from" },
    { key: "to", name: time, label: "up to" },
    ...components.map((name) => ({ key: `start.${name}`, name, label: "starts at" })),
    ...(brownian ? [{ key: "seed", name: "W", label: "has the seed" }] : []),
    ...parameters.map((name) => ({ key: `value.${name}`, name, label: "=", slides: true })),
  ];
}

/**
 * The text of each of a system's fields, by its key. What the system's text sets comes from there, except in the field
 * where the reader is `typing`: it keeps a half-typed number until the text is changed in another way.
 */
export function fieldTexts(system, { fields, typing }) {
  const texts = Object.fromEntries(fieldsOf(system).map(({ key }) => [key, fields[key] ?? usualText(key)]));
  const given = givenFields(system, texts);
  if (typing?.text === system.text) delete given[typing.key];
  return { ...texts, ...given };
}

/** The changes to the settings when a field gets a new text. The system is null unless it is that of their text. */
export function withField(system, { fields }, key, fieldText) {
  const changes = { fields: { ...fields, [key]: fieldText } };
  if (!system?.given.has(key)) return { ...changes, typing: null };
  const text = rewriteGiven(system, key, fieldText);
  return { ...changes, text, typing: { key, text } };
}

/** The changes to the settings when the reader takes an offer of a mistake. A new line gets the value of its field. */
export function withOffer({ text, fields }, { key }, { edits, lines = [], values = [] }) {
  if (key) return { fields: { ...fields, [key]: edited(fields[key], edits) } };
  const lineFor = (field) => {
    const [kind, name] = field.split(".");
    return `${name}${kind === "start" ? `(${fields.from ?? 0})` : ""} = ${fields[field] ?? usualText(field)}`;
  };
  return { text: [edited(text, edits).trim(), ...lines, ...values.map(lineFor)].join("\n") };
}

/** A mistake in a field, and not in the equations. */
export class FieldMistake extends Error {
  constructor(key, message, offers = []) {
    super(message);
    Object.assign(this, { key, offers });
  }
}

function readField(key, text) {
  try {
    return readNumber(text);
  } catch (error) {
    throw error instanceof Mistake ? new FieldMistake(key, error.message, error.offers) : error;
  }
}

/** A step must span some thousands of the time's rounding errors, and its powers must not underflow. */
const shortestStep = (a, b) => Math.max(2 ** -40 * Math.max(Math.abs(a), Math.abs(b)), 1e-200);

/** The numbers of the problem, from the fields. */
function readFields(system, settings) {
  const texts = fieldTexts(system, settings);
  checkGiven(system, (key) => readField(key, texts[key]));
  const read = new Map(Object.entries(texts).map(([key, text]) => [key, readField(key, text)]));
  const number = (key) => read.get(key);
  const a = number("from");
  const b = number("to");
  const seed = number("seed") ?? 1;
  if (a === b || !Number.isFinite(b - a))
    throw new FieldMistake("to", "The span needs two different ends, a finite distance apart.");
  if (Math.abs(b - a) / settings.n < shortestStep(a, b))
    throw new FieldMistake(
      "to",
      "The steps are lost in the rounding of the time. Lengthen the span, or start it near 0.",
    );
  if (!(Number.isInteger(seed) && seed >= 0 && seed < 2 ** 32))
    throw new FieldMistake("seed", "The seed must be a whole number from 0 to 4,294,967,295.");
  return {
    span: [a, b],
    y0: system.components.map((name) => number(`start.${name}`)),
    values: system.parameters.map((name) => number(`value.${name}`)),
    seed,
  };
}

/** The system, its problem, and the settings for a Run. Throws a Mistake or a FieldMistake. */
export function setUp(settings, system = readSystem(settings.text, settings.fields)) {
  const numbers = readFields(system, settings);
  const options = { ...settings, ...numbers, problem: "typed", rho: system.rho };
  return { system, options, problem: new TypedProblem(system, numbers) };
}
