/** @import {Datagram, Scene} from "./types.js" */
import { along, pathBetween, spanOf } from "./curve.js";
import { set, shape, svg } from "./dom.js";

/**
 * The sign and the name of each kind; a letter would be taken for a router.
 * Of several that travel together, the first in this list is shown.
 */
export const kinds = new Map([
  ["data", ["■", "data"]],
  ["trace", ["◎", "trace"]],
  ["lsa", ["≡", "advertisement"]],
  ["update", ["≡", "update"]],
  ["request", ["?", "request"]],
  ["ack", ["✓", "acknowledgment"]],
  ["hello", ["•", "hello"]],
  ["probe", ["◦", "probe"]],
  ["other", ["!", "unreadable"]],
  ["", ["", "datagram"]],
]);

/** How long a datagram takes to glide most of the way to where the lab last saw it, in ms. */
const glide = matchMedia("(prefers-reduced-motion)").matches ? 1 : 130;
/** A round has passed in an instant, so its datagrams take this long to cross, in ms. */
const crossing = glide > 1 ? 800 : 1;

/**
 * A datagram of radius 1 that points to the right.
 * @param {string} kind
 * @param {number} count
 */
export function emblem(kind, count = 1) {
  const sign = set(svg("text", "", `${kinds.get(kind)?.[0] ?? ""}${count > 1 ? "+" : ""}`), { transform: `scale(${count > 1 ? 0.08 : 0.105})` });
  return svg("g", `datagram ${kind}`, set(svg("path", ""), { d: "M-1-.9H.55L1.55 0 .55.9H-1z" }), sign, set(svg("circle", ""), { r: 2 }));
}

/**
 * Datagrams that left together on one link, and are drawn as one.
 * @typedef {{datagrams: Datagram[], shown: number, goal: number, gone: boolean, mark: SVGElement}} Bundle
 */

/** Draws the datagrams on the links. Each keeps to the right of its link, as traffic does. */
export class Datagrams {
  /** @type {Map<number, Bundle>} By the ID of the first. */
  #bundles = new Map();
  /** @type {Scene | undefined} */
  #scene;
  #request = 0;

  /**
   * @param {Datagram[]} datagrams
   * @param {Scene} scene
   */
  show(datagrams, scene) {
    this.#scene = scene;
    /** @type {Map<string, Datagram[]>} */
    const together = new Map();
    for (const datagram of datagrams.toSorted((a, b) => a.id - b.id)) {
      const key = `${datagram.from} ${datagram.to} ${datagram.progress} ${datagram.lost}`;
      together.set(key, [...(together.get(key) ?? []), datagram]);
    }
    for (const bundle of this.#bundles.values()) bundle.gone = true;
    for (const list of together.values()) {
      const [{ id, progress, lost }] = list;
      const known = this.#bundles.get(id);
      if (known && known.datagrams.length !== list.length) known.mark.remove();
      const mark = known?.mark.isConnected ? known.mark : this.#mark(list);
      mark.classList.toggle("lost", Boolean(lost));
      this.#bundles.set(id, { datagrams: list, shown: known?.shown ?? 0, goal: lost ? 0.25 + progress / 5 : progress, gone: false, mark });
    }
    for (const { mark, gone } of this.#bundles.values()) mark.classList.toggle("gone", gone);
    if (!this.#request) this.#animate(performance.now());
  }

  /**
   * Marks a bundle as the open one, and returns its datagrams.
   * @param {number} id -1 marks none.
   */
  choose(id) {
    for (const [first, { mark }] of this.#bundles) mark.classList.toggle("chosen", first === id);
    return this.#bundles.get(id)?.datagrams ?? [];
  }

  /** @param {Datagram[]} list */
  #mark(list) {
    const kind = [...kinds.keys()].find((kind) => list.some((datagram) => datagram.kind === kind)) ?? "";
    return shape("datagrams").appendChild(set(emblem(kind, list.length), { "data-datagram": list[0].id }));
  }

  /** @param {number} before */
  #animate(before) {
    this.#request = requestAnimationFrame((now) => {
      const elapsed = Math.max(0, now - before);
      let moving = false;
      for (const [id, bundle] of this.#bundles) {
        const way = (bundle.gone && !bundle.datagrams[0].lost ? 1 : bundle.goal) - bundle.shown;
        const eased = way * (1 - Math.exp(-elapsed / glide));
        bundle.shown += bundle.gone ? eased : Math.min(eased, elapsed / crossing);
        if ((bundle.gone && way < 0.05) || !this.#put(bundle)) {
          bundle.mark.remove();
          this.#bundles.delete(id);
        }
        moving ||= Math.abs(way) > 0.002;
      }
      this.#request = 0;
      if (moving) this.#animate(now);
    });
  }

  /**
   * Tells whether the bundle's link is still there.
   * @param {Bundle} bundle
   */
  #put({ datagrams: [{ from, to }], shown, mark }) {
    const path = this.#scene && pathBetween(this.#scene, from, to);
    if (!path || !this.#scene) return false;
    const size = this.#scene.sizes.datagram;
    // It stays clear of the routers at both ends, so that it hides no name.
    const clear = Math.min(0.35, (1.7 * size) / spanOf(path));
    const { x, y, dx, dy } = along(path, from, clear + shown * (1 - 2 * clear));
    const aside = size + this.#scene.sizes.route / 2;
    set(mark, { transform: `translate(${(x - dy * aside).toFixed(1)} ${(y + dx * aside).toFixed(1)}) scale(${size})` });
    set(mark.children[0], { transform: `rotate(${((Math.atan2(dy, dx) * 180) / Math.PI).toFixed()})` });
    return true;
  }
}
