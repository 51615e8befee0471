// Small tools for arrays of numbers.

/** The array [value(0), …, value(count − 1)]. A loop is several times as fast as Array.from. */
export function range(count, value) {
  const values = [];
  for (let k = 0; k + 1 <= count; k++) values.push(value(k));
  return values;
}

/** Unlike Math.max(...values), it takes an array of any length. */
export function largest(values) {
  let most = -Infinity;
  for (let i = 0; i < values.length; i++) most = Math.max(most, values[i]);
  return most;
}

export function difference(one, other) {
  const gaps = new Float64Array(one.length);
  for (let i = 0; i < one.length; i++) gaps[i] = one[i] - other[i];
  return gaps;
}

export const total = (values) => values.reduce((a, b) => a + b);

/** At most `count` whole numbers, spread evenly from 0 to `last`. */
export const spreadOver = (last, count) => [...new Set(range(count, (k) => Math.floor((k * last) / (count - 1))))];

/** State j of an array of states with d components. */
export const stateAt = (states, d, j) => states.subarray(j * d, (j + 1) * d);
