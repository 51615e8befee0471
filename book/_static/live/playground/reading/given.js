// Gathers the start values and the span. Each is a "given": its tree, and `edits(value)`, which writes a new value for it.
import { asText } from "../print.js";
import { neededBy } from "./definitions.js";
import { ask, Mistake, REMOVE, replace } from "./mistake.js";
import { readFormula } from "./parser.js";
import { is } from "./tokens.js";
import { hasW, nameNode, nodesOf } from "./trees.js";

const NO_BOUNDARY = "The page does not solve boundary value problems.";

/** The given of head k of a statement. A new value for one head of x(0) = y(0) = 0 leaves the others theirs. */
export function givenOf({ heads, signs }, k, tree, time) {
  const edits = (value) => {
    const valueAt = (j) => (j === k ? value : asText(tree, time));
    const parted = heads.slice(1).map((_, j) => replace(signs[j], `= ${valueAt(j)},`));
    return k === heads.length - 1 ? [...parted, replace(tree, value)] : parted;
  };
  return { tree, edits };
}

const givenAt = (trees) => ({ tree: trees[0], edits: (value) => trees.map((tree) => replace(tree, value)) });

/** A start value may rest on other start values, but not on itself, and only on what has a value at the start. */
function checkStarts(starts, components, definitions) {
  const all = new Map([...definitions, ...starts]);
  const references = [...starts].map(([name, { tree }]) => nameNode(name, tree));
  const isLacking = ({ kind, name }) => kind === "W" || (name?.endsWith("'") && !components.includes(name));
  const lacking = neededBy(references, all)
    .flatMap(({ tree }) => nodesOf(tree))
    .find(isLacking);
  if (lacking) throw new Mistake(lacking, "A start value cannot rest on this. Write a number in its place.");
}

/** A Map from each component that the statements start to its given, and the trees of the times that they name. */
export function gatherStarts(statements, { names, components, definitions }) {
  const starts = new Map();
  const moments = [];
  for (const statement of statements) {
    moments.push(...statement.heads.map(({ inside }) => readFormula(inside, names)));
    const tree = readFormula(statement.sides.at(-1), names, moments);
    const time = nodesOf(tree).find(({ name }) => name === names.time);
    if (time) throw new Mistake(time, `A start value cannot vary with ${names.time}. Write a number in its place.`);
    for (const [k, { word, place }] of statement.heads.entries()) {
      const name = (names.find(word.text)?.name ?? word.text) + "'".repeat(word.order);
      if (starts.has(name)) throw new Mistake(place, `${name} has a start value already. ${NO_BOUNDARY}`);
      if (!components.includes(name)) {
        const cause = word.order ? `The equation fixes ${name}` : `${name} has no equation`;
        const others = components.filter((each) => !starts.has(each)).map((each) => [each, `It means ${each}`]);
        throw ask([word], others, `${cause}, so it takes no start value.`);
      }
      starts.set(name, givenOf(statement, k, tree, names.time));
    }
  }
  checkStarts(starts, components, definitions);
  return { starts, moments };
}

/** The page solves from the time of the start values, so a span that begins elsewhere must be rewritten. */
function startsElsewhere(tokens, ends, start, time) {
  const spans = ends.filter((end) => end !== start).map((end) => `${time} from ${start} to ${end}`);
  const message = `The start values are at ${time} = ${start}, so the span must begin there. A switch is written as a factor, such as (${time} > 2).`;
  return ask(
    [tokens],
    ends.length ? spans.map((span) => [is(tokens[0], "from") ? `, ${span}` : span, span]) : [REMOVE],
    message,
  );
}

/** A Map with the givens "from" and "to", as far as the text sets them. */
export function gatherSpan(statements, moments, { names, definitions }) {
  const printed = (tree) => asText(tree, names.time);
  const ends = { from: [...moments], to: [] };
  const other = moments.find((tree) => printed(tree) !== printed(moments[0]));
  if (other) throw new Mistake(other, `Give all start values at one time. ${NO_BOUNDARY}`);
  for (const { tokens, span } of statements) {
    const [from, to] = [span.from, span.to].map((end) => end && readFormula(end, names));
    const [start] = ends.from.map(printed);
    if (from && start && printed(from) !== start)
      throw startsElsewhere(tokens, to ? [to, from].map(printed) : [], start, names.time);
    if (to && ends.to.length) throw ask([tokens], [REMOVE], "The span has an end already.");
    if (from) ends.from.push(from);
    if (to) ends.to.push(to);
  }
  for (const end of [...ends.from, ...ends.to]) {
    const trees = [end, ...neededBy([end], definitions).map(({ tree }) => tree)];
    if (trees.some((tree) => names.varies(tree) || hasW(tree))) throw new Mistake(end, "This time must be a constant.");
  }
  return new Map(Object.entries(ends).flatMap(([key, trees]) => (trees.length ? [[key, givenAt(trees)]] : [])));
}
