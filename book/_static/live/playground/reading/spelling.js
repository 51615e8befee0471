// Respells LaTeX and Unicode as plain text. Each plain character keeps the place of what was typed for it.
// A rule only changes how something is written. What no rule knows stays as it is, and is marked later.
import { FUNCTIONS, GREEK, isFunction } from "../functions.js";

export const LETTER = String.raw`[A-Za-zΑ-Ωα-ω]\p{M}?`;
export const FRACTION = "⁄"; // stands for \frac
export const BREAK = "\u200b"; // ends a word, and is no space
export const GAP = String.raw`[ \t${BREAK}]*`;

// biome-ignore format: a table
const COMMANDS = new Map(Object.entries({
  frac: FRACTION, dfrac: FRACTION, tfrac: FRACTION, sqrt: "√", cdot: "*", times: "*", div: "/", ast: "*",
  le: "≤", leq: "≤", leqslant: "≤", ge: "≥", geq: "≥", geqslant: "≥", lt: "<", gt: ">", ne: "≠", neq: "≠",
  in: "∈", infty: "∞", prime: "'", circ: "°", ell: "l", vert: "|", lvert: "|", rvert: "|", quad: ",", qquad: ",",
  "{": "{", "}": "}", "%": "%", "\\": "\n", "": " ", "!": "", ",": " ", ";": " ", ":": " ", " ": " ",
  "(": " ", ")": " ", "[": "\n", "]": "\n",
}));
const LAYOUT = /^(?:left|right|[bB]igg?[lr]?|displaystyle|textstyle|rm|nonumber|notag)$/;
const FONT = String.raw`\\(?:text|textrm|textit|mathrm|mathit|mathcal|operatorname|mbox)\s*\{`;
const RAISED = "[⁰¹²³⁴-ⁿⁱʰ-ʸˡ-ˣᴬ-ᵡᶛ-ᶿ]";
const ACCENTS = { dot: "'", ddot: "''", dddot: "'''", bar: "\u0304", hat: "\u0302", tilde: "\u0303" };
// biome-ignore format: a table
const SIGNS = {
  "−": "-", "–": "-", "×": "*", "⋅": "·", "∙": "·", "∗": "*", "÷": "/", "∕": "/", "′": "'", "’": "'", "‘": "'", "ʹ": "'",
  "″": "''", "”": "''", '"': "''", "‴": "'''", "⩽": "≤", "⩾": "≥", "~": " ", "**": "^", "==": "=", ":=": "=",
  "<=": "≤", ">=": "≥", "!=": "≠", "~=": "≠", ".*": "*", "./": "/", ".^": "^", "&&": " and ",
  "\u0307": "'", "\u0308": "''", "\u20db": "'''",
};

function command(typed, name) {
  const greek = GREEK.get(name.replace(/^var(?!pi)/, ""));
  if (greek) return BREAK + greek + BREAK;
  if (isFunction(name) || FUNCTIONS.has(name)) return BREAK + name + BREAK;
  return LAYOUT.test(name) ? "" : (COMMANDS.get(name) ?? typed);
}

const plain = (typed) => typed.normalize("NFKD");
const index = (inside) =>
  inside
    .replace(pattern(`[\\s${BREAK}]`), "")
    .replace("-", "minus")
    .replace("∞", "inf");
const pattern = (source) => new RegExp(source, "gu");

/** Each rule is a pattern, and what to write for it. They apply in this order. */
const RULES = [
  [/#.*/g, () => ""],
  [pattern(FRACTION), () => "/"],
  [pattern(`${RAISED}(?:\\.?${RAISED})*`), (raised) => `^{${plain(raised).replace(/(?<=\p{L})\d/gu, "^{$&}")}}`],
  [/(?<![/₀-₉]|\d[eE])[₀-₉]+(?<![₊₋ₐ-ₜᵢ-ᵥ][₀-₉]+)(?![₀-₉ₐ-ₜᵢ-ᵥ])/g, (digits) => plain(digits) + BREAK],
  [/[₀-₉₊₋ₐ-ₜᵢ-ᵥ]+/g, (lowered) => `_{${plain(lowered)}}`],
  // After a name or a bracket, as in t½, a fraction may be an index or a power, so it stays.
  [/(?<=^|[^\p{L})\]]|sin|cos|tan)[¼-¾⅐-⅞]/gu, (half) => `${FRACTION}{${plain(half).replace(FRACTION, "}{")}}`],
  [/º/g, () => "°"],
  [/(?![\0-\x7fϖ]|\p{Lm})[\p{L}\p{Nd}\p{Zs}]/gu, plain],
  [/\*\*|\.[*/^]|[=:<>!~]=|&&|~\(|[^\w\s]/g, (sign) => SIGNS[sign] ?? sign],
  [/(?<!\\)\$/g, () => " "],
  [pattern(String.raw`(?<=\^)${FONT}`), () => "{"],
  [pattern(String.raw`(?<=${FONT}(?:[^\{\}]|\{[^\{\}]*\})*)\}`), () => BREAK],
  [pattern(FONT), () => BREAK],
  [/\\begin\{d?cases\}|\\left\./g, () => "{"],
  [/\\end\{d?cases\}|\\right\./g, () => "}"],
  [/\\(?:begin\{array\}\{\w*\}|(?:begin|end)\{(?:align|aligned|array|equation|gather|split)\*?\})/g, () => "\n"],
  [/\\\\\[\d+pt\]|\\(?:label|tag)\{[^{}]*\}/g, () => "\n"],
  [/\\sqrt\[3\]|(?:sqrt|√)\[3\](?=[{(])/g, () => "∛"],
  [/\\(?!sqrt\s*\[)([A-Za-z]+|.|$)/gm, command],
  [pattern(`Δ${BREAK}${GAP}(?=${LETTER})`), () => "Δ"], // one word, since Δt is seldom a product
  [/(?<=\bbetween\b[^\n,;=]*)\band\b/g, () => "to"],
  [/\bt_?span\b/g, () => "t"],
  [/\bbetween\b/g, () => "from"],
  [/\^\{('+|°)\}|\^([°'])|\{(,)\}/g, (_, ...signs) => signs.find(Boolean)],
  [pattern(`${BREAK}+(?=[_'])|(?<=_)${BREAK}+`), () => ""],
  [pattern(String.raw`_\{([-∞\s${BREAK}\p{L}\d]+)\}|_(∞)`), (_, inside, sign) => `_${index(inside ?? sign)}${BREAK}`],
  [
    pattern(String.raw`\\(d{1,3}ot|bar|hat|tilde)${GAP}(?:\{${GAP}(${LETTER})${GAP}(_\w+)?${GAP}\}|(${LETTER}))`),
    accented,
  ],
  [pattern(`${BREAK}+(?=')`), () => ""],
  [pattern(String.raw`${FRACTION}\s*(\d)\s*(\d)`), (_, above, below) => `${FRACTION}{${above}}{${below}}`],
  [pattern(String.raw`((?:sin|cos|tan)h?)${GAP}\^(?:-1(?![\d.])|\{-1\}|\(-1\))`), (_, name) => `arc${name}${BREAK}`],
  [/(?<=\d)(?<!\b10)\^(?:[0o](?![\w.])|\{[0o]\})/g, () => "°"],
  [/(?<!e)\^[{(]+(?:iv|IV)[})]+/g, () => "^{(4)}"],
  [pattern(String.raw`${GAP}\^${GAP}\{${GAP}\(${GAP}(\w)${GAP}\)${GAP}\}`), (_, order) => `^{(${order})}`],
  [/(?:(?<=\()t *= *|(?<=[\dπ])\^?\{?[-+]\}?(?=\)))(?=[^(),]*\) *=)/g, () => ""], // y(t = 0) = 1 and y(0⁺) = 1
  [pattern(String.raw`(?:sinh?|cosh?|tanh?|ln|exp|sqrt|log(?!(?:2|10)[( ${BREAK}]))(?=\d)`), (name) => name + BREAK],
];

function accented(_, accent, braced, lowered = "", bare = "") {
  return BREAK + (braced ?? bare) + ACCENTS[accent] + lowered;
}

/** A spelling is { text, places }, with a typed place { from, to } for each character of the text. */
function applied({ text, places }, [rule, write]) {
  if (text.search(rule) < 0) return { text, places };
  const result = { text: "", places: [] };
  let done = 0;
  const keepUpTo = (end) => {
    result.text += text.slice(done, end);
    result.places.push(...places.slice(done, end));
  };
  for (const match of text.matchAll(rule)) {
    const written = write(...match);
    if (written === match[0]) continue;
    keepUpTo(match.index);
    done = match.index + match[0].length;
    result.text += written;
    result.places.push(...Array(written.length).fill({ from: places[match.index].from, to: places[done - 1].to }));
  }
  keepUpTo(text.length);
  return result;
}

export function respelled(text) {
  const places = Array.from({ length: text.length }, (_, from) => ({ from, to: from + 1 }));
  return RULES.reduce(applied, { text, places });
}
