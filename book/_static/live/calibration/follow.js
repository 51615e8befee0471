// Follows the solution itself, whatever the reader's scheme does. The steps adapt, so they resolve a stiff layer,
// close in on each switch, and shrink toward the place where a solution stops.

import { range } from "../numerics/arrays.js";
import { isUndefinedInstant, JUST_AFTER, slopeAt } from "../numerics/engine.js";
import { norm } from "../numerics/newton.js";
import { isSharp, largestMove, stateHasSwitched, turnedBetween } from "./features.js";
import { crossedBetween, hasPassedPole } from "./poles.js";
import { Slide } from "./slide.js";
import { eulerStep, ImplicitStepper, pointAt } from "./steppers.js";
import { pointBeforeEnd } from "./trails.js";

const TOLERANCE = 1e-4; // of a step's relative error, at level 0. Each level divides it by 10
const FEWEST_STEPS = 32; // at level 0. Each level doubles them, so that no two levels take the same steps
const MOST_TRIES = 2 ** 17;
const TRIES_PER_YIELD = 64;
const SHORTEST = 50 * Number.EPSILON; // of the time: a step that still moves it
const EARLIEST = 1e-10; // of the span: times nearer to 0 count as this large
const STATE_ROOM = 1e-6; // times the tolerance, of the largest g so far. Without it, a g that decays would hold steps back
const HUGE = 1e290; // so near the largest number, 1.8e308, that a step can overflow
const SLIDING_STEPS = 256; // for each of the longest steps
const INSTANT = 1e-6; // of the longest step

// How far before its end a solution is looked at, in units of the time so far. The nearest is still many steps away.
const LOOKS = [1e-3, 1e-5, 1e-7];
const CLOSE_LOOKS = [1e-7, 1e-9, 1e-11]; // for a blow-up that the other terms of f outweigh from further off
// As the distance D to the end shrinks, ln(1/D), the slowest blow-up, rises as much in each decade as in the last.
// A solution that stays finite, such as √D, rises far less.
const KEEPS_RISING = 0.7;
const STEEPENS = 2; // from one look to the next. The slope of √D grows tenfold, and a bounded one hardly at all

/** "blow-up" if the trail grows without bound toward its end, "end" if only its slope does, and else null. */
function singularityOf(trail, looks) {
  const { t: end } = trail.at(-1);
  const distance = ({ t }) => Math.abs(end - t);
  const [far, middle, near] = looks.map((share) => pointBeforeEnd(trail, share));
  if (far === middle || middle === near) return null; // the steps did not close in gradually
  const steepens = (k, from, to) => Math.abs(to.slope[k]) > STEEPENS * Math.abs(from.slope[k]);
  const steep = range(far.y.length, (k) => k).filter(
    (k) => steepens(k, far, middle) && steepens(k, middle, near) && steepens(k, near, trail.at(-1)),
  );
  const rise = (k, from, to) => Math.abs(to.y[k] - from.y[k]) / Math.log(distance(from) / distance(to));
  if (steep.some((k) => rise(k, middle, near) > KEEPS_RISING * rise(k, far, middle))) return "blow-up";
  return steep.length ? "end" : null;
}

/** Why the shortest step, to the point `next`, cannot be taken. Null if it can, as across a jump of f. */
function endingOf(trail, next) {
  const { y, slope } = trail.at(-1);
  if (norm(y) + norm(slope) > HUGE) return "overflow";
  const singularity = singularityOf(trail, LOOKS) ?? singularityOf(trail, CLOSE_LOOKS);
  return singularity ?? (Number.isFinite(norm(next.y) + norm(next.slope)) ? null : "no value");
}

const isOfState = ({ ofState }) => ofState;

function startOf(problem) {
  const [[a, b], y] = [problem.span, Array.from(problem.y0)];
  const t = isUndefinedInstant(problem, a, y, b - a) ? a + JUST_AFTER[0] * (b - a) : a;
  return { ...pointAt(problem, a, y), slope: slopeAt(problem, t, y) };
}

/**
 * Returns { kind, trail }, where the trail holds the points that were reached. The kind is "whole" if it crosses the
 * span. Otherwise it says why the trail stops: "no start", "blow-up", "end", "overflow", "no value", "too long",
 * or "pole", which comes with the part of the formula that is at `fault`.
 */
export function* follow(problem, level) {
  const {
    span: [a, b],
    features,
  } = problem;
  const [direction, span] = [Math.sign(b - a), Math.abs(b - a)];
  const tolerance = TOLERANCE / 10 ** level;
  const longest = span / (FEWEST_STEPS * 2 ** level);
  const implicit = new ImplicitStepper(problem, INSTANT * longest);
  const trail = [startOf(problem)];
  if (!trail[0].slope.every(Number.isFinite)) return { kind: "no start", trail };

  const sizes = features.map(() => 0);
  const slide = new Slide(INSTANT * longest);
  let length = longest;
  const slack = (k) => (features[k].ofState && isSharp(features[k]) ? STATE_ROOM * tolerance * sizes[k] : 0);
  const leastRoom = (k) => (slide.along.has(features[k]) ? Infinity : slack(k));
  for (let tries = 1; tries <= MOST_TRIES; tries++) {
    if (tries % TRIES_PER_YIELD === 0) yield;
    const from = trail.at(-1);
    const shortest = SHORTEST * Math.max(Math.abs(from.t), EARLIEST * span);
    const left = direction * (b - from.t);
    if (left <= shortest) return { kind: "whole", trail };
    length = Math.min(Math.max(length, shortest), slide.isOn ? longest / SLIDING_STEPS : longest, left);
    const h = direction * length;

    const step = slide.isOn ? eulerStep(problem, from, h) : implicit.step(from, h);
    // A finer level also has less room, or two levels could take the same steps through a fast wave.
    const move = step && largestMove(features, step.samples, leastRoom) * Math.SQRT2 ** level;
    const excess = step ? Math.max((step.error / tolerance) ** (1 / 4), move) : Number.NaN;
    const isGood = excess <= 1 && Number.isFinite(norm(step.end.y));
    if (isGood || length <= shortest) {
      const next = isGood ? step.end : eulerStep(problem, from, h).end;
      const kind = !isGood && endingOf(trail, next);
      if (kind) return { kind, trail };
      trail.push(next);
      const crossed = crossedBetween(problem, from, next);
      const pole = crossed.find((quotient) => !slide.along.has(quotient) && hasPassedPole(problem, quotient, trail));
      if (pole) return { kind: "pole", trail, fault: pole.text() };
      for (const [k, g] of next.watched.entries()) if (Number.isFinite(g)) sizes[k] = Math.max(sizes[k], Math.abs(g));
      // A quotient with no pole can jump, as |v|/v does.
      const hasSwitched = crossed.some(isOfState) || stateHasSwitched(features, from.watched, next.watched);
      if (hasSwitched) {
        const turned = [...crossed, ...turnedBetween(features, from.watched, next.watched, slack)];
        slide.noteSwitch(next.t, turned.filter(isOfState));
      } else slide.noteSmoothStep();
    }
    length *= isGood ? Math.min(4, 0.8 / excess) : Math.min(0.5, Math.max(0.1, 0.8 / excess) || 0.25);
  }
  return { kind: "too long", trail };
}
