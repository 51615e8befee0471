// Along a switch that pushes back from both sides, as dry friction does, only short explicit steps can slide.

const PATIENCE = 128; // such steps: the slide is over after so many without a switch
const CHATTER = 6; // so many switches within an instant show a slide

export class Slide {
  switches = []; // the times at which the state has made f jump
  stepsLeft = 0;
  along = new Set(); // the features and quotients that turn at the switch. The steps may pass these, and no others

  constructor(instant) {
    this.instant = instant;
  }

  get isOn() {
    return this.stepsLeft > 0;
  }

  /** A step that ends at the time t has made f jump, and has `turned` these features and quotients. */
  noteSwitch(t, turned) {
    this.switches.push(t);
    const chatters = Math.abs(t - this.switches.at(-CHATTER)) < this.instant;
    if (!chatters && !this.isOn) return;
    this.stepsLeft = PATIENCE;
    for (const each of turned) this.along.add(each);
  }

  noteSmoothStep() {
    if (!this.isOn) return;
    this.stepsLeft--;
    if (!this.isOn) this.along.clear();
  }
}
