// Reads a trail: the points { t, y, slope } that follow.js has reached, in their order.

/** The last point that lies before the trail's end by at least this share of the time so far. */
export function pointBeforeEnd(trail, share) {
  const end = trail.at(-1).t;
  const distance = share * Math.abs(end - trail[0].t);
  // By bisection, since the steps that close in on a trouble can be very many.
  let farEnough = 0;
  let tooNear = trail.length;
  while (tooNear - farEnough > 1) {
    const middle = Math.floor((farEnough + tooNear) / 2);
    if (Math.abs(end - trail[middle].t) >= distance) farEnough = middle;
    else tooNear = middle;
  }
  return trail[farEnough];
}

/** A trail's values on an even grid, as an array of states. Two points are joined by the cubic with their slopes. */
export function onGrid(trail, [a, b], steps) {
  const d = trail[0].y.length;
  const z = new Float64Array((steps + 1) * d);
  const timeAt = (i) => a + (b - a) * (i / steps);
  let first = 0; // of the grid's points that are still to do
  for (let piece = 1; piece < trail.length; piece++) {
    const left = trail[piece - 1];
    const right = trail[piece];
    const h = right.t - left.t;
    const isLast = piece === trail.length - 1;
    let end = first;
    while (end <= steps && (isLast || (timeAt(end) - right.t) * Math.sign(h) <= 0)) end++;
    for (let k = 0; k < d; k++) {
      const start = left.y[k];
      const chord = right.y[k] - start;
      const leftBulge = h * left.slope[k] - chord;
      const rightBulge = chord - h * right.slope[k];
      for (let i = first; i < end; i++) {
        const s = (timeAt(i) - left.t) / h;
        z[i * d + k] = start + s * chord + s * (1 - s) * ((1 - s) * leftBulge + s * rightBulge);
      }
    }
    first = end;
  }
  return z;
}
