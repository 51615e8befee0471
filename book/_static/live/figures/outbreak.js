// An epidemic with a lockdown, in a flat or a fitted band. It is calibrated as in the playground.

import { calibrate } from "../calibration/calibrate.js";
import { SWITCH } from "../calibration/features.js";
import { roundUp } from "../frame/plot.js";
import { format, formatCount } from "../frame/text.js";
import { largest, range } from "../numerics/arrays.js";

const [DAYS, EARLY_DAYS, PEOPLE] = [160, 14, 1e6];
const WEEK = 7;

function simulate(settings, kept) {
  function field(t, [susceptible, infected], slope) {
    const newCases = ((t < settings.lockdown ? 0.3 : 0.15) * susceptible * infected) / PEOPLE;
    slope[0] = -newCases;
    slope[1] = newCases - 0.1 * infected;
  }
  const problem = {
    y0: [PEOPLE, 10],
    span: [0, DAYS],
    field,
    features: [SWITCH],
    watch: (t) => [t - settings.lockdown],
    quotients: [],
  };
  return calibrate(problem, { ...settings, scheme: "RK", noise: "uniform", draw: 0 }, kept);
}

/** Rows of [day, low, high, path] for the infected. */
const rowsOf = ({ y: [, y], width: [, width] }, n) =>
  range(n + 1, (j) => [(DAYS * j) / n, y[j] - width[j], y[j] + width[j], y[j]]);

/** The straight lines between the rows, on one day. */
function rowOn(rows, day) {
  const j = rows.findIndex(([t]) => t >= day);
  const share = (day - rows[j - 1][0]) / (rows[j][0] - rows[j - 1][0]);
  return rows[j].map((value, k) => share * value + (1 - share) * rows[j - 1][k]);
}

function drawBand(plot, title, label, rows) {
  const [low, high] = [-largest(rows.map((row) => -row[1])), largest(rows.map((row) => row[2]))];
  const heights = { low: low < 0 ? 1.1 * low : 0, high: roundUp(1.05 * high), label };
  plot.axes(title, { low: 0, high: rows.at(-1)[0], label: "day" }, heights);
  plot.ribbon(rows, "shade");
  plot.rule("y", 0, "ink thin");
  plot.line(
    rows.map(([day, , , path]) => [day, path]),
    "scheme",
  );
}

const people = (x) => (Math.abs(x) < 100 ? format(x, 3) : formatCount(Math.round(x)).replace("-", "−"));

function draw([whole, early], data, { n, lockdown }) {
  const rows = rowsOf(data, n);
  const inThousands = rows.map(([day, ...counts]) => [day, ...counts.map((count) => count / 1000)]);
  drawBand(whole, "The whole epidemic", "infected, in thousands", inThousands);
  whole.rule("x", lockdown, "ink dashed");
  whole.key("one run", "scheme");
  whole.key("band", "shade");
  whole.key("lockdown", "ink dashed");
  drawBand(early, "Its first two weeks", "infected people", [
    ...rows.filter(([day]) => day < EARLY_DAYS),
    rowOn(rows, EARLY_DAYS),
  ]);
  const readout = (label, [, low, high, path]) => [label, people(path), `${people(low)} to ${people(high)}`];
  const peaks = range(4, (k) => largest(rows.map((row) => row[k])));
  return {
    numbers: [readout(`Infected on day ${WEEK}`, rowOn(rows, WEEK)), readout("Infected at the peak", peaks)],
    note: "The band covers the solver’s error, and not the model’s.",
  };
}

export default { panels: 2, numbers: 2, simulate, draw };
