// A step that samples f at a few points can pass over a pulse. But a formula makes a pulse only where the argument g
// of one of its operations passes a special place: where a comparison turns, where a divisor or an exponent is near 0.
// So within one step, g may move no further than its `room`, which is its distance from that place.
//
// A problem lists its `features`, each { room, jumps, ofState }, and `watch(t, y)` gives the present g of each.
// It is called just after f at the same place, so it can read what f has computed.

const fromWholeNumber = (g) => Math.abs(g - Math.round(g));

export const SWITCH = { room: Math.abs, jumps: true };
export const STAIRS = { room: fromWholeNumber, jumps: true };
export const CORNER = { room: Math.abs }; // or a pole
export const SLOPE = { room: (g) => Math.max(1, Math.abs(g)) }; // exp and tanh, which turn where |g| is about 1
export const WAVE = { room: () => 1 };

/** Whether the room shrinks to nothing, so that the steps could close in without end. */
export const isSharp = ({ room }) => room(0) === 0;

/** The largest move of any g across the `samples` of a step, in units of its room. `least(k)` is a room that g always has. */
export function largestMove(features, samples, least) {
  let most = 0;
  for (let k = 0; k < features.length; k++) {
    let low = Infinity;
    let high = -Infinity;
    let room = Infinity;
    for (const watched of samples) {
      low = Math.min(low, watched[k]);
      high = Math.max(high, watched[k]);
      room = Math.min(room, features[k].room(watched[k]));
    }
    if (high > low) most = Math.max(most, (high - low) / Math.max(room, least(k)) || 0);
  }
  return most;
}

/** The features that come to the place where they turn between two samples, or within `slack(k)` of it. */
export const turnedBetween = (features, one, other, slack) =>
  features.filter(({ room }, k) => {
    const move = Math.abs(other[k] - one[k]);
    return Math.min(room(one[k]), room(other[k])) <= Math.max(move, slack(k));
  });

/** Whether f has jumped between two samples because the state has moved. */
export const stateHasSwitched = (features, one, other) =>
  features.some((feature, k) => {
    const side = feature.room === STAIRS.room ? Math.floor : Math.sign;
    return feature.jumps && feature.ofState && side(one[k]) !== side(other[k]);
  });
