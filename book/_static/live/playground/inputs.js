// The text box, which marks a mistake where it stands, the fields for the span, the start and the parameters,
// and the menu of phase planes.

import { onSlide } from "../frame/controls.js";
import { roundUp } from "../frame/plot.js";
import { element } from "../frame/text.js";
import { readNumber } from "./evaluate.js";
import { planesOf } from "./plane.js";
import { Mistake, MOST_CHARACTERS } from "./reading/mistake.js";
import { typesetName } from "./typeset.js";

export const PLAIN_TEXT = { autocomplete: "off", autocapitalize: "off", autocorrect: "off", spellcheck: "false" };
const SLIDER_STEPS = 100;

/** Behind the box lies an unseen copy of its text. The copy carries the mark, and gives the box its height. */
export class Editor {
  constructor(id, describedBy, change) {
    this.box = element("textarea", { id, name: "text", rows: 1, "aria-describedby": describedBy, ...PLAIN_TEXT });
    this.copy = element("div", { "aria-hidden": true });
    this.node = element("div", { class: "playground-editor" }, this.copy, this.box);
    this.box.oninput = () => change(this.box.value);
  }

  show(text, mistake) {
    if (this.box.value !== text) this.box.value = text;
    this.box.setAttribute("aria-invalid", Boolean(mistake));
    const copied = text.slice(0, MOST_CHARACTERS + 80);
    const { from, to } = mistake ?? { from: 0, to: 0 };
    const mark = mistake ? element("mark", {}, copied.slice(from, to)) : "";
    this.copy.replaceChildren(copied.slice(0, from), mark, copied.slice(to), " ");
  }
}

export function valueOrNull(text) {
  try {
    return readNumber(text);
  } catch (error) {
    if (error instanceof Mistake) return null;
    throw error;
  }
}

/** A slider from 0, or from as far below, to about twice the value that was last typed. */
function slider(name, set) {
  const input = element("input", {
    type: "range",
    max: SLIDER_STEPS,
    autocomplete: "off",
    "aria-label": `Slide ${name}`,
  });
  let low = 0;
  let high = 1;
  let place = 0;
  let slid = null; // the text that the slider last set. Any other text gives it a new range
  const slide = (to) => {
    slid = String(Number((low + (to / SLIDER_STEPS) * (high - low)).toPrecision(6)));
    set(slid);
  };
  const stay = () => {
    input.value = place;
  };
  onSlide(input, slide, stay);
  const show = (text) => {
    const value = valueOrNull(text);
    if (value === null) return;
    if (text !== slid) {
      high = roundUp(2 * Math.min(Math.max(Math.abs(value), 1e-300), 1e300), [1, 2, 5, 10]);
      if (value === 0) high = 1;
      low = value > 0 ? 0 : -high;
    }
    place = Math.round((SLIDER_STEPS * (value - low)) / (high - low));
    stay();
    input.style.setProperty("--filled", `${(100 * place) / SLIDER_STEPS}%`);
    input.setAttribute("aria-valuetext", text);
  };
  return { input, show };
}

function field({ key, name, label, slides }, describedBy, change) {
  const box = element("input", { type: "text", name: key, "aria-describedby": describedBy, ...PLAIN_TEXT });
  const words = element("span", {}, ...typesetName(name), ` ${label}`);
  const track = slides ? slider(name, (text) => change(key, text)) : null;
  const node = element("div", { class: "playground-field" }, element("label", {}, words, box));
  if (track) node.append(element("div", { class: "live-control" }, track.input));
  box.oninput = () => change(key, box.value);
  const show = (text, isWrong, isFormula) => {
    box.readOnly = isFormula;
    box.title = isFormula ? "The text gives this by a formula. Change it there." : "";
    if (box.value !== text) box.value = text;
    box.style.setProperty("--characters", text.length);
    box.setAttribute("aria-invalid", isWrong);
    track?.show(text);
  };
  return { node, show };
}

/** The fields come and go with the names in the equations. */
export class Fields {
  node = element("div", { class: "playground-fields" });
  wanted = [];

  constructor(describedBy, change) {
    this.build = (wanted) => field(wanted, describedBy, change);
  }

  show(wanted, texts, wrongKey, given) {
    if (JSON.stringify(wanted) !== JSON.stringify(this.wanted)) {
      this.fields = wanted.map(this.build);
      this.node.replaceChildren(...this.fields.map(({ node }) => node));
    }
    this.wanted = wanted;
    for (const [k, { key }] of wanted.entries())
      this.fields[k].show(texts[key], key === wrongKey, Boolean(given.get(key)?.isFormula));
  }
}

/** Chooses a phase plane, where there are two components or more. */
export class PlaneMenu {
  select = element("select", { name: "plane", autocomplete: "off" });
  node = element("label", { class: "playground-planes" }, "Phase plane", this.select);

  constructor(change) {
    this.select.onchange = () => change(this.select.value);
  }

  show(components, chosen) {
    const planes = [{ name: "", title: "none" }, ...planesOf(components)];
    this.node.hidden = components.length < 2;
    if (String(components) !== String(this.components))
      this.select.replaceChildren(...planes.map(({ name, title }) => element("option", { value: name }, title)));
    this.components = components;
    this.select.value = planes.some(({ name }) => name === chosen) ? chosen : "";
  }
}
