// A place in a list of tokens, with the steps that the parser takes from it.
import { ask, Mistake, REMOVE } from "./mistake.js";
import { is, isRelation } from "./tokens.js";

const MOST_LEVELS = 50;
const CLOSING = { "(": ")", "[": "]", "{": "}", "|": "|" };

export class Cursor {
  position = 0;
  levels = 0;
  isInBars = false;

  constructor(tokens) {
    this.tokens = tokens;
  }

  get next() {
    return this.tokens[this.position];
  }

  get afterNext() {
    return this.tokens[this.position + 1];
  }

  get last() {
    return this.tokens[this.position - 1];
  }

  take(...texts) {
    return is(this.next, ...texts) ? this.tokens[this.position++] : null;
  }

  skip(...texts) {
    while (this.take(...texts));
  }

  /** Whether one of these signs comes next, with no space before it. */
  touches(...texts) {
    return is(this.next, ...texts) && !this.next.spaced;
  }

  /** The tree that `read` gives, one level deeper, with the `tokens` that it took. */
  part(read) {
    if (this.levels++ > MOST_LEVELS)
      throw new Mistake(this.last, `This lies more than ${MOST_LEVELS} levels deep. Write it with less nesting.`);
    const start = this.position;
    const tree = read();
    this.levels--;
    return { ...tree, tokens: this.tokens.slice(start, this.position) };
  }

  /** What `read` gives, again and again while this sign follows. */
  list(read, sign) {
    const trees = [read()];
    while (this.take(sign)) trees.push(read());
    return trees;
  }

  unexpected() {
    const { next, last } = this;
    if (!next) return new Mistake(last, "A number or a name is missing after this.");
    if (isRelation(next)) return new Mistake(next, "Put a comparison in brackets, as in (t < 5).");
    // To remove a sign from between two terms would make them a product.
    const isPunctuation = is(next, ..."•*.,:?)]}") && (!last || !this.afterNext);
    return ask([next], isPunctuation ? [REMOVE] : [], "The page cannot read this here.");
  }

  /** What `read` finds between a bracket and its partner. */
  enclosed(read) {
    const { isInBars, next: open } = this;
    this.isInBars = is(open, "|");
    this.position++;
    this.skip("\n");
    const inside = read();
    this.skip("\n", ...(is(open, "{") ? [",", ".", ";"] : []));
    if (!this.next) throw new Mistake(open, `This bracket is never closed. Add ${CLOSING[open.text]}.`);
    if (!this.take(CLOSING[open.text])) throw this.unexpected();
    this.isInBars = isInBars;
    return inside;
  }
}
