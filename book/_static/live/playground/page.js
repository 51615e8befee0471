// The page where a reader types an equation. It holds one state, the settings: the address and the picture follow it.

import { inWords } from "../calibration/words.js";
import { linkTo, restateAddress, writeAddress } from "../frame/address.js";
import { download } from "../frame/save.js";
import { Simulator } from "../frame/simulator.js";
import { formatCount } from "../frame/text.js";
import { completed } from "../frame/values.js";
import { bandAsCsv, guidedProgram, pythonProgram } from "./export.js";
import { ID, linkedSettings, linkPairs } from "./link.js";
import { Mistake } from "./reading/mistake.js";
import { readSystem } from "./reading/system.js";
import { EXAMPLES, FieldMistake, fieldsOf, setUp, withField, withOffer } from "./settings.js";
import { Shelf } from "./shelf.js";
import { PlaygroundView } from "./view.js";

const CHOICE = ["text", "fields", "scheme"]; // the settings that the choice of n depends on
const LAW = [...CHOICE, "n", "delta", "noise", "shape"]; // and those that the runs and the reference depend on

const QUOTED = 30; // characters of a mistake

const differ = (one, other, names) => names.some((name) => JSON.stringify(one[name]) !== JSON.stringify(other[name]));

export class Playground {
  system = setUp(Object.values(EXAMPLES)[0]).system; // the last one that could be read
  hasRead = false; // a link may open with a question
  shelf = new Shelf();
  law = 0; // counts the changes of the law. Jobs in between share their n, their reference and their runs

  /** `controls` are those that book/_ext/live_figures.py declares. */
  constructor(host, controls, workerSource) {
    this.controls = controls.map(completed);
    this.simulator = new Simulator(workerSource, "playground", (report) => this.receive(report));
    this.view = new PlaygroundView(ID, this.controls, this.requests());
    host.replaceChildren(this.view.node);
    this.followAddress();
    // Back and Forward within the page change the reader's place, and must not discard what they have typed.
    addEventListener("popstate", () => restateAddress(ID, this.pairs()));
    document.addEventListener("visibilitychange", () => this.simulator.pause(document.hidden));
    if (location.hash === `#${ID}`) this.view.node.scrollIntoView({ behavior: "instant" });
  }

  /** What the reader can ask for. */
  requests() {
    // While the text has a mistake, a field cannot be written into it.
    const changeField = (key, text) =>
      this.change(withField(this.isRead ? this.system : null, this.settings, key, text));
    return {
      change: (changes) => this.change(changes),
      changeField,
      cure: ({ changes, field, rewriting }) => {
        if (rewriting) this.shelf.putRewritten(this.settings, { ...this.settings, ...rewriting });
        if (field) changeField(...field);
        else this.change(rewriting ?? changes);
      },
      showExample: (example) => {
        this.shelf.put(this.settings);
        this.replace(example);
      },
      undo: () => this.replace(this.shelf.swap(this.settings)),
      texts: { "Copy link": () => linkTo(ID, this.pairs()), "Copy as Python": () => pythonProgram(this.job) },
      guidedPython: () => guidedProgram(this.job),
      downloadCsv: () => download(new Blob([bandAsCsv(this.job, this.band)], { type: "text/csv" }), "band.csv"),
    };
  }

  pairs() {
    return linkPairs(this.settings, this.isRead ? this.system : null, this.controls);
  }

  followAddress() {
    const { settings, refused } = linkedSettings(this.controls);
    const text = `The link’s value for ${refused.join(", ")} is not allowed, and was ignored.`;
    this.adopt(settings, refused.length ? [{ text }] : []);
    const known = fieldsOf(this.system).map(({ key }) => key);
    const unused = Object.keys(settings.fields)
      .filter((key) => !known.includes(key))
      .map((key) => key.split(".").at(-1));
    if (this.job && unused.length)
      this.warningsOfLink.push({ text: `The link sets ${unused.join(", ")}, but the equations have no such name.` });
  }

  replace(settings) {
    this.law++;
    this.adopt(settings);
    writeAddress(ID, this.pairs());
  }

  /** `auto` says that the reader has not set n, and `needsSteps` that the page has yet to choose it. */
  change(changes) {
    const next = { ...this.settings, ...changes };
    if ("n" in changes) next.auto = false;
    const choosesAnew = next.auto && differ(next, this.settings, [...CHOICE, "auto"]);
    const dropsChoice = next.needsSteps && !next.auto;
    if (choosesAnew || dropsChoice) next.needsSteps = choosesAnew;
    if (choosesAnew || dropsChoice || differ(next, this.settings, LAW)) return this.replace({ ...next, draw: 0 });
    this.adopt(next);
    writeAddress(ID, this.pairs());
  }

  adopt(settings, warningsOfLink = []) {
    Object.assign(this, { settings, warningsOfLink, job: null, mistake: null, isRead: false });
    try {
      this.system = readSystem(settings.text, settings.fields);
      this.isRead = true;
      this.hasRead = true;
      this.job = setUp(settings, this.system);
      this.simulator.run(settings, this.law);
    } catch (error) {
      if (!(error instanceof Mistake || error instanceof FieldMistake)) throw error;
      this.mistake = error;
      this.simulator.cancel();
    }
    this.view.showSettings(settings, this);
    this.view.showUndo(this.shelf.next);
    if (this.job) this.show("waiting");
    else this.show("mistake", { errors: [{ text: this.explain(this.mistake), cures: this.curesOf(this.mistake) }] });
  }

  curesOf(mistake) {
    return mistake.offers.map((offer) => ({ ...offer, rewriting: withOffer(this.settings, mistake, offer) }));
  }

  /** A mistake with its place in words, for a reader who cannot see the mark. */
  explain({ key, from, to, message }) {
    const field = fieldsOf(this.system).find((each) => each.key === key);
    if (field) return `In the field “${field.name} ${field.label}”: ${message}`;
    const lines = this.settings.text.slice(0, from).split("\n");
    const marked = this.settings.text.slice(from, to).trim();
    const quote = marked.length > QUOTED ? `${marked.slice(0, QUOTED)}…` : marked;
    return marked ? `Line ${lines.length}, “${quote}”: ${message}` : message;
  }

  takeChosenSteps(n) {
    this.settings = { ...this.settings, n, needsSteps: false };
    this.job.options.n = n;
    this.view.showControls(this.job.options);
    writeAddress(ID, this.pairs());
  }

  receive({ data, done, failure }) {
    if (!this.job) return;
    if (failure) return this.show("failed", { errors: [{ text: failure }] });
    if (this.settings.needsSteps) this.takeChosenSteps(data.n);
    if (!data.band) return this.show("failed", data);
    this.band = data.band;
    this.view.showPicture({ ...this.job, band: data.band });
    this.show(done ? "done" : "refining", data);
  }

  /** A text that gives a start reads as a whole problem, so say what it leaves to the fields. */
  remarksOnFields() {
    const { given, time, components } = this.system;
    const open = components.filter((name) => !given.has(`start.${name}`));
    if (!this.job || open.length === components.length) return [];
    const end = inWords(this.job.options.span[1], 6);
    return [
      ...(given.has("to") ? [] : [`The text names no end, so ${time} runs to ${end}, as the field below says.`]),
      ...(open.length ? [`The text gives no start value for ${open.join(", ")}, so the fields below do.`] : []),
    ].map((text) => ({ text }));
  }

  show(state, { errors = [], warnings = [], remarks = [] } = {}) {
    const { auto, needsSteps, n } = this.settings;
    const text = needsSteps
      ? "The page is choosing n…"
      : `The page chose n = ${formatCount(n)} steps. More steps narrow the band.`;
    const choice = auto && !errors.length ? [{ text }] : [];
    this.view.showVerdict(state, {
      errors,
      warnings: [...this.warningsOfLink, ...warnings],
      remarks: [...choice, ...this.remarksOnFields(), ...remarks],
    });
  }
}
