/** @import {Point} from "./types.js" */
import { set } from "./dom.js";

const cell = 6;

/** Keeps labels off the routers and each other. Those that come first have the first choice. */
export class Space {
  /** @type {Map<number, number>} */
  #taken = new Map();
  #edges;

  /** @param {{left: number, right: number}} edges Of the window, which a label would rather not cross. */
  constructor(edges) {
    this.#edges = edges;
  }

  /**
   * @param {Point} center
   * @param {Point} half
   */
  #cells(center, half) {
    const cells = [];
    for (let x = Math.round((center.x - half.x) / cell); x <= Math.round((center.x + half.x) / cell); x++) {
      for (let y = Math.round((center.y - half.y) / cell); y <= Math.round((center.y + half.y) / cell); y++) cells.push(x * 32749 + y);
    }
    return cells;
  }

  /**
   * @param {Point} center
   * @param {Point} half
   */
  occupy(center, half) {
    for (const key of this.#cells(center, half)) this.#taken.set(key, Infinity);
  }

  /**
   * A label would rather not cross a line.
   * @param {Point} a
   * @param {Point} b
   */
  cross(a, b) {
    const steps = Math.min(400, Math.hypot(b.x - a.x, b.y - a.y) / cell);
    for (let i = 0; i < steps; i++) {
      const [key] = this.#cells(between(a, b, i / steps), { x: 0, y: 0 });
      this.#taken.set(key, this.#taken.get(key) ?? 1);
    }
  }

  /**
   * Puts a label at the freest of the places, or hides it if there is no room and it is not needed.
   * @param {Element} label
   * @param {Point} half
   * @param {Point[]} places
   * @param {boolean} needed
   * @param {Point} origin What the label's coordinates count from.
   */
  place(label, half, places, needed, origin = { x: 0, y: 0 }) {
    let best = needed ? places[0] : undefined;
    let least = Infinity;
    for (const place of places) {
      const beyond = Math.max(0, this.#edges.left - place.x + half.x, place.x + half.x - this.#edges.right);
      const hidden = this.#cells(place, half).reduce((sum, key) => sum + (this.#taken.get(key) ?? 0), Math.min(beyond, 2 * half.x));
      if (hidden < least) [best, least] = [place, hidden];
      if (hidden === 0) break;
    }
    set(label, best ? { display: "inline", x: best.x - origin.x, y: best.y - origin.y } : { display: "none" });
    if (best) this.occupy(best, half);
  }
}

/**
 * Half the size of a text, by estimate: measuring would cost a layout for each.
 * @param {Element} label
 * @param {number} fontSize
 * @returns {Point}
 */
export const halfOf = (label, fontSize) => ({ x: 0.3 * fontSize * label.textContent.length, y: 0.45 * fontSize });

/**
 * @param {Point} a
 * @param {Point} b
 * @param {number} share
 * @returns {Point}
 */
export const between = (a, b, share) => ({ x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share });
