/** @import {Point} from "./types.js" */
import { part, set, shape } from "./dom.js";

const clickSlack = 4;
/** A network of more routers is only stretched while the zoom goes on, and drawn anew after a pause. */
const quickToDraw = 60;
const zoomPause = 150;

/** Pans, zooms and drags. Zooming moves the routers apart, and leaves text its size. */
export class Viewport {
  /** @type {Point[]} */
  #places = [];
  #scale = 1;
  #stretch = 1;
  #zoomEnd = 0;
  #shift = { x: 0, y: 0 };
  #untouched = true;
  #graph = shape("graph");
  #moved;

  /**
   * @param {() => void} moved Is called when routers have moved against each other.
   * @param {(target: SVGElement | null) => void} clicked
   */
  constructor(moved, clicked) {
    this.#moved = moved;
    new ResizeObserver(() => this.#untouched && this.fit()).observe(part("zoom").parentElement ?? this.#graph);
    part("zoom-in").onclick = () => this.#zoom(1.4);
    part("zoom-out").onclick = () => this.#zoom(1 / 1.4);
    part("fit").onclick = () => this.fit();
    this.#graph.onpointerdown = (event) => event.button === 0 && this.#drag(event, clicked);
    this.#graph.onkeydown = (event) => this.#key(event);
    this.#graph.onwheel = (event) => {
      event.preventDefault();
      const { left, top } = this.#graph.getBoundingClientRect();
      this.#zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), { x: event.clientX - left, y: event.clientY - top });
    };
  }

  get scale() {
    return this.#scale;
  }

  get edges() {
    return { left: -this.#shift.x, right: this.#graph.clientWidth - this.#shift.x };
  }

  /** The routers' places, in pixels. */
  get points() {
    return this.#places.map(({ x, y }) => ({ x: x * this.#scale, y: y * this.#scale }));
  }

  /** @param {Point[]} places */
  load(places) {
    this.#places = places.map(({ x, y }) => ({ x, y }));
    this.fit();
  }

  fit() {
    if (this.#places.length === 0) return;
    const { width, height } = this.#graph.getBoundingClientRect();
    const [xs, ys] = [this.#places.map((p) => p.x), this.#places.map((p) => p.y)];
    const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    this.#scale = Math.max(0.01, Math.min(1.6, (width * 0.8) / (right - left), (height - 130) / (bottom - top)));
    this.#shift = { x: (width - (left + right) * this.#scale) / 2, y: (height - (top + bottom) * this.#scale) / 2 };
    this.#stretch = 1;
    this.#pan(0, 0);
    this.#untouched = true;
    this.#moved();
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  #pan(dx, dy) {
    this.#shift = { x: this.#shift.x + dx, y: this.#shift.y + dy };
    this.#untouched = false;
    set(shape("world"), { transform: `translate(${this.#shift.x} ${this.#shift.y}) scale(${this.#stretch})` });
  }

  /** @param {number} wanted */
  #zoom(wanted, around = { x: this.#graph.clientWidth / 2, y: this.#graph.clientHeight / 2 }) {
    const seen = this.#scale * this.#stretch;
    const factor = Math.max(0.01, Math.min(8, seen * wanted)) / seen;
    this.#stretch *= factor;
    this.#pan((around.x - this.#shift.x) * (1 - factor), (around.y - this.#shift.y) * (1 - factor));
    clearTimeout(this.#zoomEnd);
    if (this.#places.length > quickToDraw) this.#zoomEnd = setTimeout(() => this.#endZoom(), zoomPause);
    else this.#endZoom();
  }

  #endZoom() {
    this.#scale *= this.#stretch;
    this.#stretch = 1;
    this.#pan(0, 0);
    this.#moved();
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      ArrowLeft: () => this.#pan(60, 0),
      ArrowRight: () => this.#pan(-60, 0),
      ArrowUp: () => this.#pan(0, 60),
      ArrowDown: () => this.#pan(0, -60),
      "+": () => this.#zoom(1.4),
      "=": () => this.#zoom(1.4),
      "-": () => this.#zoom(1 / 1.4),
      0: () => this.fit(),
    };
    const action = actions[event.key];
    if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      action();
    }
  }

  /**
   * @param {PointerEvent} down
   * @param {(target: SVGElement | null) => void} clicked
   */
  #drag(down, clicked) {
    /** @type {SVGElement | null} */
    const target = down.target instanceof Element ? down.target.closest(".router, .link") : null;
    const place = this.#places[Number(target?.dataset.router)];
    let last = down;
    this.#graph.setPointerCapture(down.pointerId);
    this.#graph.onpointermove = (event) => {
      const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
      if (event.pointerId !== down.pointerId || (last === down && Math.hypot(dx, dy) < clickSlack)) return;
      last = event;
      if (!place) return this.#pan(dx, dy);
      place.x += dx / this.#scale;
      place.y += dy / this.#scale;
      this.#untouched = false;
      this.#moved();
    };
    this.#graph.onlostpointercapture = () => {
      this.#graph.onpointermove = null;
    };
    this.#graph.onpointerup = () => last === down && clicked(target);
  }
}
