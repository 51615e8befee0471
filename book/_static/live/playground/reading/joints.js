// Two factors with no sign between them. Print also puts a function's value, a label, a remark or a flattened power
// side by side, so a joint is a product only if it can be none of those. Each factor is a tree with its `tokens`.
import { COMPARISONS } from "../functions.js";
import { ask } from "./mistake.js";
import { is, isBracketed, isNumber, opens, partnerOf } from "./tokens.js";
import { isSum, nodesOf } from "./trees.js";

export const WAVE = "(?:sin|cos|tan|sec|csc|cot)h?";
export const IS_WAVE = new RegExp(`^${WAVE}$`);
const NAMES_A_FACTOR = /^[abcdkmrKαβελμω](?![\p{L}])/u; // the letters that are taken for constants before a bracket
const NAMES_AN_ANGLE = /^[αθφψ]/; // so that sin θ t may be t sin θ
const NAMES_A_STEP = /^[HUuθΘ]_?(\d*π?)$/; // with its delay as an index
const NO_CALL =
  "What does the bracket mean? A function needs a line of its own. Delay equations and impulses are not solved.";

export const isComparison = (tree) => nodesOf(tree).some(({ kind }) => COMPARISONS.has(kind));
const isFenced = ({ tokens }) => is(tokens[0], "(", "[") && isBracketed(tokens);

/** Brackets with no sign or no name in them may be there for another reason, as in k(t), 10(-3) and the label (2-14). */
function isIdle(factor) {
  const lacks = (kind) => factor.tokens.slice(1, -1).every((token) => token.kind !== kind);
  return isFenced(factor) && (lacks("sign") || lacks("word"));
}

const unsigned = (tree) => (tree.kind === "negate" ? unsigned(tree.args[0]) : tree);

/** The y of -y². */
const baseOf = (tree) => (["negate", "^"].includes(tree.kind) ? baseOf(tree.args[0]) : tree);

/** The (t - 1) of (t - 1)², since a power does not change what the bracket is. Any other factor as it is. */
function leadOf(factor) {
  const { tokens, args } = factor;
  if (!opens(tokens[0]) || isBracketed(tokens)) return factor;
  return { ...args[0], tokens: tokens.slice(0, partnerOf(tokens, 0) + 1) };
}

/** Whether a bracket after a name can only be a factor, as in y(1 - y), and no value, as in y(t - 1) and f(y - 1). */
function isFactorOf(name, bracket, names) {
  const { role, isNumeral } = names.find(name);
  if (role === "function") return false;
  if (isNumeral || role === "time" || role === "local" || names.isConstant(name)) return true;
  const isOfState = isSum(bracket) && names.mentions(bracket, "unknown") && !is(bracket.tokens[1], names.time);
  return isOfState && (role === "unknown" || NAMES_A_FACTOR.test(name));
}

/** The four parts of a question about a bracket: what stands before it, its two ends, and what it holds. */
const aroundBracket = (left, { tokens }) => [left, tokens[0], tokens.slice(1, -1), tokens.at(-1)];

/** y(t - 1), k(t) and H(t - 2), where the name is no function. */
function askCall(base, bracket, names) {
  const readings = ["$1*$2$3$4"];
  const delay = names.isDeclared(base.name) ? null : NAMES_A_STEP.exec(base.name)?.[1];
  if (delay === "") readings.unshift([" step($3)", "The unit step"]);
  else if (delay) readings.unshift([` step($3 - ${delay})`, `The unit step, delayed by ${delay}`]);
  else if (isIdle(bracket)) readings.unshift("$1");
  return ask(aroundBracket(base, bracket), readings, NO_CALL);
}

/** A comparison in brackets may be a remark, as in ky (k > 0). It is a factor only where it touches a number. */
function checkSwitch(left, bracket) {
  if (!bracket.tokens[0].spaced && baseOf(left).kind === "number") return;
  throw ask(aroundBracket(left, bracket), ["$1*$2$3$4", ["$1, $3 ", "A statement of its own"]]);
}

function checkJoint([left, ...rest], names) {
  const right = leadOf(rest[0]);
  const base = baseOf(left);
  const name = (base.kind === "name" || (base.kind === "apply" && base.to < left.to)) && base.name;
  if (isNumber(right.tokens[0])) throw ask([left, right], ["$1*$2", "$1^{$2}"], "A sign is missing before a number.");
  if (isBracketed(right.tokens) && right.kind !== "choice" && isComparison(right)) return checkSwitch(left, right);
  if (name && isFenced(right) && (isIdle(right) || !isFactorOf(name, right, names)))
    throw askCall({ ...base, to: left.to }, right, names);
  if (isIdle(right))
    throw ask([left, right], ["$1*$2", right.tokens[0].spaced ? ["$1", "A label: remove it"] : "$1^$2"]);
  checkPhase(left, rest, names);
}

/** Some books write sin(π/2)t for the sine of the whole product, and e^(-k/m)t for its exponential. */
function checkPhase(left, rest, names) {
  const head = unsigned(left);
  const isWave = head.kind === "call" && IS_WAVE.test(head.name);
  const isExponential = head.kind === "^" && head.args[0].name === "e" && is(left.tokens.at(-1), ")");
  if (!(isWave || isExponential) || names.varies(head)) return;
  const end = rest.findIndex((factor) => names.varies(factor));
  if (end < 0) return;
  const varying = baseOf(rest[end]);
  const bracket = head.args.at(-1);
  if (varying.kind !== "call" && names.mentions(varying, "time"))
    throw ask([{ ...head, to: bracket.from }, bracket, rest.slice(0, end + 1)], ["$1$2*$3", "$1($2$3)"]);
}

/** Whether a wave without brackets surely takes both factors, as in sin 2θ, cos ωt and sin π(t - 1). */
export function isScaleOf(scale, last, names) {
  const { kind, name } = baseOf(last);
  if (!isFenced(last) && (kind !== "name" || name === "e")) return false;
  if (!nodesOf(scale).some((each) => each.name)) return true;
  if (names.mentions(last, "unknown") || names.varies(scale) || NAMES_AN_ANGLE.test(scale.name)) return false;
  return names.isNumeral(scale) || (names.varies(last) && !isFenced(last));
}

/** The factors, once each joint between them is a product. */
export function joined(factors, names) {
  for (let k = 1; k < factors.length; k++) checkJoint(factors.slice(k - 1), names);
  return factors;
}
