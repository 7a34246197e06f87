/** @import {Flight, Point} from "./types.js" */
import { set, shape, svg } from "./dom.js";
import { between } from "./labels.js";

/** How long a datagram takes to glide most of the way to where the lab last saw it, in ms. */
const glide = matchMedia("(prefers-reduced-motion)").matches ? 1 : 110;

/** Draws the datagrams on the links. */
export class Flights {
  /** @type {Map<number, Flight & {shown: number, mark: SVGElement}>} */
  #flights = new Map();
  /** @type {Point[]} */
  #points = [];
  #request = 0;

  /**
   * @param {Flight[]} flights
   * @param {Point[]} points
   */
  show(flights, points) {
    this.#points = points;
    for (const flight of this.#flights.values()) flight.progress = 1;
    for (const flight of flights) {
      const known = this.#flights.get(flight.id) ?? { shown: 0, mark: shape("flights").appendChild(svg("rect", "")) };
      // One that has just left stands clear of its sender.
      this.#flights.set(flight.id, { ...known, ...flight, progress: 0.25 + 0.7 * flight.progress });
    }
    if (!this.#request) this.#animate(performance.now());
  }

  /** @param {number} before */
  #animate(before) {
    this.#request = requestAnimationFrame((now) => {
      const share = 1 - Math.exp(-Math.max(0, now - before) / glide);
      let moving = false;
      for (const [id, flight] of this.#flights) {
        const [from, to] = [this.#points[flight.from], this.#points[flight.to]];
        flight.shown += (flight.progress - flight.shown) * share;
        if (!from || !to || flight.shown > 0.96) {
          flight.mark.remove();
          this.#flights.delete(id);
          continue;
        }
        moving ||= flight.progress - flight.shown > 0.002;
        const { x, y } = between(from, to, flight.shown);
        const degrees = (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;
        set(flight.mark, { x: -7, y: 2, width: 14, height: 9, rx: 2, transform: `translate(${x} ${y}) rotate(${degrees})` });
      }
      this.#request = 0;
      if (moving) this.#animate(now);
    });
  }
}
