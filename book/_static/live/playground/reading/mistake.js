// What reading says back: a mistake with its place, and the rewritings of the text that it offers.
// An offer has `edits`, and a `label` or the `tree` that they give. It may add `lines`, or one for each of some `values`.

export const MOST_CHARACTERS = 2000;

/** What is wrong or unclear in the typed characters from `from` up to `to`. */
export class Mistake extends Error {
  constructor({ from, to }, message, offers = []) {
    super(message);
    Object.assign(this, { from, to, offers });
  }
}

/** The place that covers some tokens or trees, which come in the order of the text, perhaps in lists. */
export function placeOf(...parts) {
  const all = parts.flat(2);
  return { from: all[0].from, to: all.at(-1).to };
}

export const replace = ({ from, to }, text) => ({ from, to, text });

/** The edits that rewrite some parts of the text by a template such as "$1/($2$3)", where $2 keeps the second part. */
export function editsOf(parts, template) {
  const { from: start, to: end } = placeOf(parts);
  const edits = [];
  let from = start;
  let previous = null;
  for (const [, text, number] of template.matchAll(/([^$]*)(?:\$(\d)|$)/g)) {
    const kept = number ? placeOf(parts[number - 1]) : { from: end, to: end };
    const keepsGap = !text && previous === number - 1;
    if (!keepsGap) edits.push({ from, to: kept.from, text });
    from = kept.to;
    previous = Number(number);
  }
  return edits;
}

/** A question about some parts of the text. Each reading is a template, alone or as [template, label]. */
export function ask(parts, readings, message = readings.length > 1 ? "Which do you mean?" : "Do you mean this?") {
  const offers = readings.map((reading) => {
    const [template, label] = [reading].flat();
    return { label, edits: editsOf(parts, template) };
  });
  return new Mistake(placeOf(parts), message, offers);
}

export const REMOVE = ["", "Remove it"];

/** A piece may begin or end within a group such as \text{…}. Its braces whose partners lie outside must outlive it. */
function looseBraces(piece) {
  let loose = piece.length > 1 ? piece.replace(/[^{}]/g, "") : "";
  while (/\{\}|\}\{/.test(loose)) loose = loose.replace(/\{\}|\}\{/, "");
  return loose.replaceAll("{", "\\text{");
}

/** Edits at one position keep their order. What they leave empty is tidied away. */
export function edited(text, edits) {
  const lastFirst = edits.toSorted((one, other) => one.from - other.from || one.to - other.to).reverse();
  const apply = (whole, { from, to, text: piece }) => {
    const [head, tail] = [whole.slice(0, from), piece + looseBraces(whole.slice(from, to)) + whole.slice(to)];
    const lengthensCommand = /\\[A-Za-z]+$/.test(head) && /^[A-Za-z]/.test(tail);
    return head + (lengthensCommand ? " " : "") + tail;
  };
  return lastFirst.reduce(apply, text).replace(/\\(?:text|mathrm)\{\s*\}|([,.]) +(?=\1(?:\s|$))/g, "");
}
