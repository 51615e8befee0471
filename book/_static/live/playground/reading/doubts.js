// The spellings that have two readings wherever they stand. Each is a pattern of the plain text, with its readings.
import { WAVE } from "./joints.js";
import { ask, Mistake, replace } from "./mistake.js";
import { BREAK, FRACTION, GAP, LETTER, respelled } from "./spelling.js";

const { raw } = String;
const ALONE = raw`(?<![\p{L}\d_.])`; // before a number that is no index
const NUMBER = raw`${ALONE}([\d.]+)`;
const UNLISTED = raw`(?<![(\[][-+\d./eπ,]*)${NUMBER}`; // in [0,5] and max(0,5), the comma parts two values
const POWER = raw`\^(?:\{[^{}]*\}|-?\w*)`;
const INSIDE = raw`(?:[^()]|\([^()]*\))*`; // what brackets may hold, with one more pair of them
const AT_END = raw`(?= *(?:$|[,;\n]))`;
const AS_NUMBER = "($1*10^{$3$4})$5";
const AS_DIFFERENCE = "$1$2 $3 $4$5";
const UNIT_OR_FACTOR = [
  ["", "A unit: remove it"],
  ["*$1", "A factor"],
];

const hasLetter = (names, [, , letter]) => names.isDeclared(letter);
const hasIndexedLetter = (names, [, , letter, , digits]) => names.isDeclared(letter + digits);
const isNoName = (names, [whole]) => !names.isDeclared(whole);
const rises = (_, [, first, , second]) => Number(first) < Number(second);
const hasU = (_, { input }) => /\bu\b/.test(input);
const isOfUnknown = (names, [whole, stem]) => whole.includes("'") && names.roleOf(stem) === "unknown";

/** Each row has an example, a pattern, its readings, and perhaps a condition. $1 keeps the first group as it was typed. */
// biome-ignore format: a table
const DOUBTS = [
  // Digits and their marks.
  ["1,000", raw`${UNLISTED}(,)(\d{3})(?!\d)`, ["$1$3", "$1.$3", "$1, $3"]],
  ["0,5", raw`${UNLISTED}(,)(\d+)`, ["$1.$3", "$1, $3"]],
  ["1·5", raw`${ALONE}(\d+)(·)(?!10\^)(\d+)`, ["$1.$3", "$1*$3"]],
  ["3.10^2", raw`${NUMBER}(\.)(10)(${POWER})`, ["$1*$3$4", "($1$2$3)$4"]],
  ["3x10^2", raw`${NUMBER} *(x) *(10${POWER})`, ["$1*$3", "$1$2*$3"]],
  ["10 000", raw`${NUMBER}( )(\d{3})(?!\d)`, ["$1$3", "$1*$3"]],
  ["1½", raw`(?<![/^])${NUMBER}${GAP}(${FRACTION}(?: *\{ *\d+ *\}| *\d){2}|(?<= )\d+/\d+)`, ["($1 + $2)", "$1*($2)"]],
  ["[1 -1]", raw`(?<=\[)(-?[\d.]+)( +)(-?[\d.]+)(?=\])`, [["$1, $3", "Two values"]]],
  // The e of a number may also be a name, or the base of a power.
  ["3e-2t", raw`${NUMBER}(e)([-+])([\d.]+)( ?[tx]\b|${LETTER}|\([^()]*\))`, [AS_NUMBER, AS_DIFFERENCE, "$1e^($3$4$5)"]],
  ["3e2t", raw`(?!1e)${NUMBER}(e)()([\d.]+)(${LETTER})`, [AS_NUMBER, "$1e^($4$5)"]],
  ["2E-3I", raw`${NUMBER}(E)([-+])(\d+)(${LETTER})`, [AS_NUMBER, AS_DIFFERENCE]],
  ["2E-3", raw`${NUMBER}([eE])([-+])(\d+)()`, [AS_NUMBER, AS_DIFFERENCE], hasLetter],
  ["2e1", raw`${NUMBER}([eE])()(\d+)()`, [AS_NUMBER, "$1 $2$4"], hasIndexedLetter],
  // Angles and units within a formula.
  ["60°", raw`${ALONE}(?<!/)(\d[\d./]*)${GAP}(°)(?! ?[CF]\b)`, ["($1*π/180)", "$1"]],
  ["sin 30", raw`(?<=${WAVE}${GAP}[(\{]? *)([1-9]\d+)(?= *(?:$|[-+)\},;\n]))`, ["($1*π/180)", "$1.0"]],
  ["20 °C", raw`(° ?[CF])\b`, [["", "A unit: remove it"]]],
  ["2 \\text{m}", raw`(?<=\d *)(${BREAK}[A-Za-cf-z]${BREAK})`, UNIT_OR_FACTOR],
  ["y - 5 cm)", raw`(?<=\d )(\b(?:[cmk]m|m[VAs]|kg|m/s(?:${POWER})?)(?= *[-+)])|[mV](?=\)))`, UNIT_OR_FACTOR],
  // Derivatives, start values and ranges.
  ["y^(4)", raw`(?![te])(${LETTER}\w*)(${GAP}\^ *\( *)([1-9])( *\))`, ["$1^{($3)}", "$1^{$3}"]],
  ["y^{(n)}", raw`((?<=[)\}])\^\{\(|\^\{\((?=n))(\w)(\)\})`, [["^{$2}", "A power. Write a derivative as y⁽⁴⁾"]]],
  ["y'_0", `(${LETTER})('*)(_?0)${BREAK}?('*)`, ["$1$2$4(0)"], isOfUnknown],
  ["t = 0-10", raw`(?<=\bt *= *)(\d*\.?\d+)(-)([\d.]+)`, [["$1 to $3", "It is the span"]]],
  ["t = 0:0.1:5", raw`(?<=\bt *= *[\d.]+)(:[\d.]+)(?=:)`, [["", "A step: remove it, since n sets the steps"]]],
  ["k = 1-5", raw`(?<=[^') ] *= *)(\d*\.?\d+)( *--? *)([\d.]+)(?=%|${AT_END}| and)`, ["$1", "$3", "($1 - $3)"], rises],
  // Remarks and labels beside a formula.
  ["2 % rate", raw`(\S)( +)(%)(?! *(?:[,;.)]|$))`, [["$1$3", "Per cent"], ["$1 #", "A comment begins"]]],
  ["ky (k = 2)", raw`(?<=[\p{L}\d)])( +\()(${INSIDE}=${INSIDE})(\))`, [[", $2", "A statement of its own"]]],
  ["(t > 1) & (t < 2)", raw`(?<=\)) *(&| and )(?= *\([^()]*[<>≤≥])`, [["*", "Both hold"], [";", "A new statement"]]],
  ["---(1)", raw`((?:-{2,}|\.{2,}|…) *\([\d.a-hiv]+\))`, [["", "A label: remove it"]]],
  ["y - (1)", raw`(- *\()([\d.]+)(\))${AT_END}`, [["", "A label: remove it"], "- $2"]],
  // Signs and names with a second use.
  ["mu", raw`\b([mn])(u)\b`, ["$1 $2", "\\$1$2"], hasU],
  ["1(t - 2)", raw`${ALONE}(1)(\()(?=t\b[^<>≤≥()]*\))`, [["step$2", "The unit step"], ["$1*$2", "A factor"]]],
  ["+-", raw`(\+-)`, [["+", "Plus"], ["-", "Minus"]]],
  ["2³√y", raw`(\^\{3\})(√)`, [["∛", "A cube root"], ["$1*$2", "A cube, times a square root"]]],
  ["2⁴√y", raw`(\^\{[4-9n]\})(√)`, [["$1*$2", "A power, times a square root. Write a higher root as y^(1/4)"]]],
  // A copy from print loses the height of a power or an index.
  ["10-3", raw`${ALONE}(?<!/)(10)(\s*-|(?<=[*·] ?10) *- )(\d+)`, ["$1^{-$3}", "($1) - $3"]],
  ["k-1", raw`\b(k)(-)([1-9])(?![\d.])`, ["$1_{-$3}", "$1 - $3"]],
  ["βn n", raw`([α-ω])([A-Za-z])(?=(?:\^\S+)?[ *·]*\2\b)`, [["$1_$2", "An index"], ["$1 $2", "A factor"]], isNoName],
  ["tan-1 y", raw`(${WAVE})${GAP}(-1)(?![\d.])`, [["$1^$2 ", "The inverse function"]]],
  ["cos2 t", raw`(${WAVE})${BREAK}?([2-9])(?![\d.])`, [["$1^$2 ", "As in cos²(t)"], ["$1 $2", "As in cos(2t)"]]],
].map(([, pattern, readings, applies = () => true]) => ({ pattern: new RegExp(pattern, "dgu"), readings, applies }));

const VARIANT = /\\var(?!pi)[a-z]+|\\ell|\\mathcal\{\w\}|[ϵϑϰϱϕℓℬℰℱℋℐℒℳℛ𝒜-𝓏]/gu;
const DIFFERENTIAL = new RegExp(raw`(?<!(?:${LETTER}){3}|/)d(?![oe])(${LETTER})(?!${LETTER})`, "dgu");

/** The typed place of some plain characters. */
function placeAt({ places }, [start, end]) {
  const to = places[end - 1].to;
  return { from: start < end ? places[start].from : to, to };
}

/** A variant such as ϑ is read as its plain letter, so a text with both would lose a name. */
function checkVariants(typed) {
  const variants = [...typed.matchAll(VARIANT)];
  if (!variants.length) return;
  const others = respelled(typed.replace(VARIANT, " ")).text;
  for (const { 0: variant, index: from } of variants) {
    const letter = respelled(variant).text.replaceAll(BREAK, "");
    const message = "The text has this letter in two shapes. If they are two names, change one.";
    if (others.includes(letter))
      throw ask([{ from, to: from + variant.length }], [[letter, "They are one name"]], message);
  }
}

/** M dx + N dy = 0 does not say which letter is the unknown. */
function checkDifferentials(plain) {
  const matches = [...plain.text.matchAll(DIFFERENTIAL)];
  const letters = [...new Set(matches.map(([, letter]) => letter))].sort();
  if (letters.length !== 2) return;
  const offers = [letters, letters.toReversed()].map(([time, unknown]) => ({
    label: `${unknown} is a function of ${time}`,
    edits: matches.map(({ 1: letter, index, indices }) => {
      const one = /(?:^|[-+*=({\n])\s*$/.test(plain.text.slice(0, index)) ? "1" : ""; // dx/dx, where it stands alone
      return replace(placeAt(plain, indices[0]), letter === unknown ? ` d${unknown}/d${time} ` : one);
    }),
  }));
  const message = "The page reads derivatives, and not differentials. Which letter is the unknown?";
  throw new Mistake(placeAt(plain, matches[0].indices[0]), message, offers);
}

export function checkSpelling(typed, names) {
  const plain = respelled(typed);
  checkVariants(typed);
  if (!names.withRole("unknown").length) checkDifferentials(plain);
  for (const { pattern, readings, applies } of DOUBTS) {
    const match = [...plain.text.matchAll(pattern)].find((each) => applies(names, each));
    const parts = match?.indices.slice(1).map((range) => placeAt(plain, range));
    if (parts) throw ask(parts, readings);
  }
}
