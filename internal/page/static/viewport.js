/** @import {Point, Scene} from "./types.js" */
import { part, set, shape } from "./dom.js";

const clickSlack = 4;
const zoomPause = 150;
/** Below this size in pixels, names and weights are left out. */
const smallestText = 6.5;
/** Fitting makes a name at most this large, in rem. */
const largestName = 2.9;

/** Pans, zooms and drags. The whole scene scales, so a small network comes out large. */
export class Viewport {
  /** @type {Scene | undefined} */
  #scene;
  #scale = 1;
  #zoomEnd = 0;
  #shift = { x: 0, y: 0 };
  /** Until the viewer moves something, the scene is kept in sight. */
  #untouched = true;
  #graph = shape("graph");
  #clicked;
  #dragged;

  /**
   * @param {(target: SVGElement | null, place: Point) => void} clicked
   * @param {(router: number, place: Point) => void} [dragged] Without it, routers stay where they are.
   */
  constructor(clicked, dragged) {
    this.#clicked = clicked;
    this.#dragged = dragged;
    new ResizeObserver(() => this.#untouched && this.fit()).observe(part("stage"));
    part("zoom-in").onclick = () => this.#zoom(1.4);
    part("zoom-out").onclick = () => this.#zoom(1 / 1.4);
    part("fit").onclick = () => this.fit();
    this.#graph.onpointerdown = (event) => event.button === 0 && this.#drag(event);
    this.#graph.onkeydown = (event) => this.#key(event);
    this.#graph.onwheel = (event) => {
      event.preventDefault();
      this.#zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), this.#pixelOf(event));
    };
  }

  /** @param {Scene} scene */
  show(scene) {
    this.#scene = scene;
    if (this.#untouched) this.fit();
  }

  /** Keeps what is on the screen where it is, even if the scene grows. */
  hold() {
    this.#untouched = false;
  }

  fit() {
    if (!this.#scene) return;
    const { box, sizes } = this.#scene;
    const { width, height } = this.#graph.getBoundingClientRect();
    const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
    this.#scale = Math.max(0.01, Math.min((largestName * rem) / sizes.name, width / box.width, height / box.height));
    this.#shift = { x: width / 2 - (box.x + box.width / 2) * this.#scale, y: height / 2 - (box.y + box.height / 2) * this.#scale };
    this.#pan(0, 0);
    this.#adaptDetail();
    this.#untouched = true;
  }

  /** @param {MouseEvent} event */
  #pixelOf(event) {
    const { left, top } = this.#graph.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  #pan(dx, dy) {
    this.#shift = { x: this.#shift.x + dx, y: this.#shift.y + dy };
    this.#untouched = false;
    set(shape("world"), { transform: `translate(${this.#shift.x} ${this.#shift.y}) scale(${this.#scale})` });
  }

  /** The browser styles every element anew after this, so a zoom does it only when it pauses. */
  #adaptDetail() {
    const distant = (this.#scene?.sizes.name ?? 0) * this.#scale < smallestText;
    this.#graph.classList.toggle("distant", distant);
    if (distant) this.#graph.style.setProperty("--legible", `${Math.round(14 / this.#scale)}px`);
  }

  /** @param {number} wanted */
  #zoom(wanted, around = { x: this.#graph.clientWidth / 2, y: this.#graph.clientHeight / 2 }) {
    const factor = Math.max(0.01, Math.min(8, this.#scale * wanted)) / this.#scale;
    this.#scale *= factor;
    this.#pan((around.x - this.#shift.x) * (1 - factor), (around.y - this.#shift.y) * (1 - factor));
    clearTimeout(this.#zoomEnd);
    this.#zoomEnd = setTimeout(() => this.#adaptDetail(), zoomPause);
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

  /** @param {PointerEvent} down */
  #drag(down) {
    /** @type {SVGElement | null} */
    const target = down.target instanceof Element ? down.target.closest(".router, .link, .datagram") : null;
    const router = Number(target?.dataset.router);
    const origin = this.#scene?.routers[router];
    let last = down;
    this.#graph.setPointerCapture(down.pointerId);
    this.#graph.onpointermove = (event) => {
      const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
      if (event.pointerId !== down.pointerId || (last === down && Math.hypot(dx, dy) < clickSlack)) return;
      last = event;
      if (!origin || !this.#dragged) return this.#pan(dx, dy);
      this.hold();
      this.#dragged(router, { x: origin.x + (event.clientX - down.clientX) / this.#scale, y: origin.y + (event.clientY - down.clientY) / this.#scale });
    };
    this.#graph.onlostpointercapture = () => {
      this.#graph.onpointermove = null;
    };
    this.#graph.onpointerup = () => {
      const { x, y } = this.#pixelOf(down);
      if (last === down) this.#clicked(target, { x: (x - this.#shift.x) / this.#scale, y: (y - this.#shift.y) / this.#scale });
    };
  }
}
