// The one global name. Every other script defines a part: a function that takes what earlier parts returned.
// The Worker is made from the parts' source, so a part must not touch the page until one of its functions is called.
globalThis.Live = {
  parts: [],
  define(part) {
    Live.parts.push(part);
    Object.assign(Live, part(Live));
  },
};
