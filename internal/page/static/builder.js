/** @import {Point, Source, View} from "./types.js" */
import { field, onSubmit, part, set, shape } from "./dom.js";
import { nameOf, present } from "./words.js";

/**
 * A free name that goes on from the last one: D after C, and r7 after r6.
 * @param {string[]} names
 */
function nextName(names) {
  const last = names.at(-1) ?? "";
  const alphabet = /^[a-z]$/.test(last) ? "abcdefghijklmnopqrstuvwxyz" : /^[A-Z]$/.test(last) ? "ABCDEFGHIJKLMNOPQRSTUVWXYZ" : "";
  const letter = [...alphabet.slice(alphabet.indexOf(last)), ...alphabet].find((one) => !names.includes(one));
  if (letter) return letter;
  const [, stem = "r", digits = "0"] = last.match(/^(.*?)(\d{1,9})$/) ?? [];
  let number = Number(digits) + 1;
  while (names.includes(`${stem}${number}`)) number++;
  return `${stem}${number}`;
}

/** Adds routers and links by clicks on the drawing. */
export class Builder {
  /** @type {"" | "router" | "link"} */
  #adding = "";
  /** The name of the router at which the new link starts. */
  #from = "";
  #source;
  #view;

  /**
   * @param {Source} source
   * @param {() => View} view
   */
  constructor(source, view) {
    this.#source = source;
    this.#view = view;
    part("add-router").onclick = () => this.#begin(this.#adding === "router" ? "" : "router");
    part("add-link").onclick = () => this.#begin(this.#adding === "link" ? "" : "link");
    part("build-done").onclick = () => this.stop();
    onSubmit("building", () => this.#adding === "router" && this.#addRouter());
  }

  stop() {
    this.#begin("");
  }

  /**
   * Tells whether the click was for building.
   * @param {number} router -1 if the click was beside the routers.
   * @param {Point} place
   */
  click(router, place) {
    if (this.#adding === "router" && router < 0) this.#addRouter(place);
    if (this.#adding === "link") this.#linkTo(nameOf(this.#view(), router));
    return this.#adding !== "";
  }

  #names() {
    return present(this.#view()).map((i) => nameOf(this.#view(), i));
  }

  /** @param {"" | "router" | "link"} adding */
  #begin(adding) {
    [this.#adding, this.#from] = [adding, ""];
    for (const what of ["router", "link"]) set(part(`add-${what}`), { "aria-pressed": `${what === adding}` });
    part("building").hidden = !adding;
    part("build-anywhere").hidden = adding !== "router";
    shape("graph").classList.toggle("placing", adding === "router");
    field("build-value").value = adding === "router" ? nextName(this.#names()) : "1";
    this.#hint();
  }

  #hint() {
    const linking = this.#from ? `Click the router to link ${this.#from} to, with weight` : "Click two routers to link them, with weight";
    set(part("build-hint"), {}, this.#adding === "router" ? "Click a free spot for router" : linking);
  }

  /** @param {Point} [place] */
  async #addRouter(place) {
    const name = field("build-value").value.trim();
    const added = await this.#source.run("new", name);
    if (!added) return;
    if (place) this.#source.place?.(name, place);
    if (this.#adding === "router") field("build-value").value = nextName([...this.#names(), name]);
  }

  /** @param {string} name Empty if the click missed. */
  #linkTo(name) {
    const from = this.#from;
    this.#from = from ? "" : name;
    this.#hint();
    if (from && name && name !== from) this.#source.run("weight", from, name, field("build-value").value.trim());
  }
}
