/** @import {Choice, Opened, Point, Scene, Show, Source, View} from "./types.js" */
import { part, set } from "./dom.js";

const retryPause = 1000;

/**
 * @param {string} route
 * @param {unknown} body
 */
async function post(route, body) {
  const reply = await fetch(route, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
  if (!reply.ok) throw new Error(await reply.text());
  return reply.json();
}

/**
 * The lab that serves this page.
 * @implements {Source}
 */
export class Live {
  #show;
  /** @type {EventSource | undefined} */
  #stream;
  #retry = 0;
  #edition = 0;
  /** @type {Map<string, Point>} The places that the lab has yet to hear of. */
  #moves = new Map();
  #moving = false;

  /** @param {Show} show */
  constructor(show) {
    this.#show = show;
  }

  /**
   * Follows the lab, in place of any earlier choice. The first frame is whole, and the others have what changed.
   * @param {Choice} choice
   */
  follow(choice) {
    this.#stream?.close();
    clearTimeout(this.#retry);
    // A browser has six connections to a host, so a tab that is not seen gives up its own.
    document.onvisibilitychange = () => this.follow(choice);
    if (document.hidden) return;
    const stream = new EventSource(`events?router=${choice.router}&destination=${choice.destination}&asked=${choice.asked}`);
    let whole = true;
    this.#stream = stream;
    stream.onmessage = (event) => {
      part("gone").hidden = true;
      this.#take(JSON.parse(event.data), whole);
      whole = false;
    };
    stream.onerror = async () => {
      stream.close();
      this.#retry = setTimeout(() => this.follow(choice), retryPause);
      const reply = await fetch("icon.svg").catch(() => undefined);
      const why = reply && !reply.ok ? `The lab refuses: ${await reply.text()}` : "The lab is gone, or has too many pages. Trying again…";
      set(part("gone"), {}, why);
      part("gone").hidden = this.#stream?.readyState === EventSource.OPEN;
    };
  }

  /**
   * @param {Partial<View>} frame
   * @param {boolean} whole
   */
  #take(frame, whole) {
    // During a drag, the answer to a move can overtake the stream.
    if (frame.scene && !whole && frame.scene.edition < this.#edition) delete frame.scene;
    this.#edition = frame.scene?.edition ?? this.#edition;
    this.#show(frame, whole);
  }

  /**
   * Runs a command of the lab's shell, and shows it.
   * @param {string[]} words
   */
  async run(...words) {
    set(part("command"), { class: "" }, `lab> ${words.join(" ")} …`);
    /** @type {{line: string, error?: string}} */
    const { line, error } = await post("command", words).catch((error) => ({ line: words.join(" "), error: error.message }));
    set(part("command"), { class: error ? "failed" : "" }, error ? `lab> ${line} ✗ ${error}` : `lab> ${line}`);
    return !error;
  }

  /**
   * @param {number} id
   * @returns {Promise<Opened | undefined>}
   */
  async open(id) {
    const reply = await fetch(`datagram/${id}`).catch(() => undefined);
    return reply?.ok ? reply.json() : undefined;
  }

  /**
   * Moves a router. One request is out at a time, and the next has the latest place.
   * @param {string} name
   * @param {Point} place
   */
  async place(name, place) {
    this.#moves.set(name, place);
    if (this.#moving) return;
    this.#moving = true;
    for (const [name, { x, y }] of this.#moves) {
      this.#moves.delete(name);
      try {
        /** @type {Scene} */
        const scene = await post("place", { name, x, y });
        this.#take({ scene }, false);
      } catch (error) {
        set(part("command"), { class: "failed" }, `✗ cannot move ${name}: ${error}`);
      }
    }
    this.#moving = false;
  }
}
