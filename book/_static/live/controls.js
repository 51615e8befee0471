// Sliders, menus and buttons, built from what Python declared in the figure's spec.
Live.define(({ element, write, formatStop, deltaOf }) => {
  const titleOf = (control, option) =>
    typeof option === "string" ? (control.titles[option] ?? option) : formatStop(option);

  /** A slider's stops in order, the present value among them. Those of δ that follow n move to their place. */
  function stopsOf({ name, options }, settings) {
    const place = (stop) => (name === "delta" ? deltaOf(stop, settings) : Number(stop) || 0);
    return [...new Set([...options, settings[name]])].sort((a, b) => place(a) - place(b));
  }

  function labelled(text, input, ...more) {
    const label = element("label", { for: input.id });
    write(label, text);
    return element("div", { class: "live-control" }, label, ...more, input);
  }

  // Each kind returns its node, and a function that shows the settings in it.
  function slider(control, id, change) {
    const input = element("input", { type: "range", id, name: control.name, min: 0 });
    const shown = element("span", { class: "live-value", "aria-hidden": true });
    let stops;
    input.oninput = () => change({ [control.name]: stops[input.value] });
    const show = (settings) => {
      const value = settings[control.name];
      stops = stopsOf(control, settings);
      input.max = stops.length - 1;
      input.value = stops.indexOf(value);
      input.style.setProperty("--filled", `${(100 * input.value) / input.max}%`);
      input.setAttribute("aria-valuetext", titleOf(control, value));
      input.disabled = Object.entries(control.enabled_when).some(([name, needed]) => settings[name] !== needed);
      write(shown, titleOf(control, value));
    };
    return [labelled(control.label, input, shown), show];
  }

  function menu(control, id, change) {
    const options = control.options.map((value) => element("option", { value }, titleOf(control, value)));
    const select = element("select", { id, name: control.name }, ...options);
    select.onchange = () => change({ [control.name]: select.value });
    const show = (settings) => {
      select.value = settings[control.name];
    };
    return [labelled(control.label, select), show];
  }

  function button({ name, label }, id, change) {
    const node = element("button", { type: "button", id, name, class: "live-primary" }, label);
    const show = (settings) => {
      node.onclick = () => change({ [name]: settings[name] + 1 });
    };
    return [node, show];
  }

  /** The menu of presets names the one that the settings match, if any. */
  function presetMenu(presets, id, change) {
    const control = {
      name: "preset",
      label: "preset",
      options: ["", ...Object.keys(presets)],
      titles: { "": "choose…" },
    };
    const [node, show] = menu(control, id, ({ preset }) => change(presets[preset] ?? {}));
    const matches = (settings, name) => Object.entries(presets[name]).every(([key, value]) => settings[key] === value);
    node.classList.add("live-presets");
    return [
      node,
      (settings) => show({ preset: Object.keys(presets).findLast((name) => matches(settings, name)) ?? "" }),
    ];
  }

  function buildControls({ controls, presets }, id, change) {
    const build = (control) => ({ slider, menu, button })[control.kind](control, `${id}-${control.name}`, change);
    const all = [...controls.map(build), presetMenu(presets, `${id}-preset`, change)];
    const show = (settings) => {
      for (const [, showOne] of all) showOne(settings);
    };
    return { node: element("div", { class: "live-controls" }, ...all.map(([node]) => node)), show };
  }

  return { buildControls };
});
