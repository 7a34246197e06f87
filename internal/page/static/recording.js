/** @import {Choice, Entry, Neighbor, Opened, Sheet, Show, Source, View} from "./types.js" */
import { field, part, set } from "./dom.js";

/**
 * What export.go writes. A part that many moments share is stored once, and named by its index in parts.
 * @typedef {object} Run
 * @property {unknown[]} parts
 * @property {Moment[]} moments
 * @property {Record<number, number>} opened By datagram.
 * @property {string} note Says what was left out.
 */

/**
 * @typedef {object} Moment
 * @property {Record<string, number>} view
 * @property {number[]} changes
 * @property {{table: number, neighbors: number, sheets: number, why: number[] | null}[]} routers
 * @property {number} chapter Counts a lesson's steps so far, or else the lines of narration.
 */

/** A matrix is shown up to this many routers, as in a running lab. */
const mostInMatrix = 12;
/** While playing, a moment lasts so many ms, and new narration so many more for each character. */
const [momentTime, readingTime] = [1100, 45];

/**
 * An exported run. It takes the commands of the timeline, and moves among its moments.
 * @implements {Source}
 */
export class Recording {
  #run;
  #show;
  /** @type {Choice | undefined} */
  #choice;
  #at = 0;
  #speed = 0;
  #timer = 0;
  /** The last moment of each stretch with the same narration. */
  #chapters;

  /**
   * @param {Run} run
   * @param {Show} show
   */
  constructor(run, show) {
    this.#run = run;
    this.#show = show;
    const { moments } = run;
    this.#chapters = [...moments.keys()].filter((i) => moments[i].chapter > 0 && moments[i].chapter !== moments[i + 1]?.chapter);
    document.body.classList.add("recorded");
    set(part("command"), {}, run.note);
    set(field("moment"), { max: moments.length - 1 }).hidden = false;
    field("moment").oninput = () => this.#seek(field("moment").valueAsNumber);
    for (const id of ["weight", "back-weight"]) field(id).readOnly = true;
    set(part("back"), { title: "Go to the moment before" });
    set(part("step"), { title: "Go to the next moment" });
  }

  /** @param {Choice} choice */
  follow(choice) {
    this.#choice = choice;
    this.#present();
  }

  /** @param {string[]} words */
  async run(...[command, speed]) {
    const last = this.#run.moments.length - 1;
    if (command === "play") this.#play(this.#at === last ? 0 : this.#at, Number(speed));
    else if (command === "pause") this.#seek(this.#at);
    else if (command === "back") this.#seek(this.#at - 1);
    else if (command === "step") this.#seek(this.#at + 1);
    else if (command === "round") this.#seek(this.#nextRound());
    else if (command === "next") this.#seek(this.#chapters.find((end) => this.#run.moments[end].chapter > this.#run.moments[this.#at].chapter) ?? last);
    else return false;
    return true;
  }

  /** @param {number} id */
  async open(id) {
    return /** @type {Opened | undefined} */ (this.#run.parts[this.#run.opened[id]]);
  }

  #nextRound() {
    const { moments, parts } = this.#run;
    const roundAt = (/** @type {number} */ i) => /** @type {View["story"]} */ (parts[moments[i].view.story]).round;
    const next = moments.findIndex((_, i) => i > this.#at && roundAt(i) > 0 && roundAt(i) !== roundAt(i - 1));
    return next < 0 ? moments.length - 1 : next;
  }

  /**
   * @param {number} moment
   * @param {number} speed Zero pauses.
   */
  #seek(moment, speed = 0) {
    clearTimeout(this.#timer);
    this.#at = Math.max(0, Math.min(this.#run.moments.length - 1, moment));
    this.#speed = speed;
    field("moment").valueAsNumber = this.#at;
    return this.#present();
  }

  /**
   * @param {number} moment
   * @param {number} speed
   */
  #play(moment, speed) {
    const { moments } = this.#run;
    const ended = moment === moments.length - 1;
    const { story } = this.#seek(moment, ended ? 0 : speed);
    const reading = moments[moment].chapter > (moments[moment - 1]?.chapter ?? 0) ? story.narration.join().length : 0;
    if (!ended) this.#timer = setTimeout(() => this.#play(moment + 1, speed), (momentTime + reading * readingTime) / speed);
  }

  #present() {
    const { parts, moments } = this.#run;
    const moment = moments[this.#at];
    const { router = -1, destination = -1, asked = -1 } = this.#choice ?? {};
    const view = /** @type {View} */ (Object.fromEntries(Object.entries(moment.view).map(([name, i]) => [name, parts[i]])));
    const tables = moment.routers.map(({ table }) => /** @type {Entry[]} */ (parts[table]));
    const changes = /** @type {View["changes"]} */ (moment.changes.map((i) => parts[i]));
    const step = this.#chapters.filter((end) => moments[end].chapter <= moment.chapter).length;
    view.tables = view.wiring.states.filter((state) => state !== "removed").length <= mostInMatrix ? tables : null;
    view.table = tables[router] ? { router, entries: tables[router] } : null;
    view.toward = tables[destination] ? { router: destination, entries: tables.map((table) => table[destination]) } : null;
    view.neighbors = /** @type {Neighbor[] | null} */ (parts[moment.routers[router]?.neighbors] ?? null);
    view.sheets = /** @type {Sheet[] | null} */ (parts[moment.routers[router]?.sheets] ?? null);
    view.why = /** @type {Sheet | null} */ (parts[moment.routers[asked]?.why?.[destination] ?? -1] ?? null);
    view.changes = changes.filter((change) => !view.toward || change.destination === destination);
    view.status = { ...view.status, speed: this.#speed };
    view.story = { ...view.story, step, steps: this.#chapters.length, canGoBack: this.#at > 0 };
    this.#show(view, true);
    return view;
  }
}
