// The choice lives in the address, after the #, so a reload or a copied link shows the same.

/** @import {Choice, View} from "./types.js" */
import { keyOf } from "./curve.js";
import { nameOf, present } from "./words.js";

/** @type {Readonly<Choice>} */
export const nothing = { router: -1, destination: -1, asked: -1, link: "", tab: "", step: -1 };

const routers = /** @type {const} */ (["router", "destination", "asked"]);

/** @returns {Choice} */
export function recall() {
  const saved = new URLSearchParams(location.hash.slice(1));
  const choice = { ...nothing, link: saved.get("link") ?? "", tab: saved.get("tab") ?? "" };
  for (const name of /** @type {const} */ ([...routers, "step"])) if (/^\d+$/.test(saved.get(name) ?? "")) choice[name] = Number(saved.get(name));
  return choice;
}

/** @param {Choice} choice */
export function remember(choice) {
  const made = Object.entries(choice).filter(([, value]) => value !== -1 && value !== "");
  const address = new URL(location.href);
  address.hash = `${new URLSearchParams(made.map(([name, value]) => [name, `${value}`]))}`;
  try {
    history.replaceState(null, "", address);
  } catch {
    // A course's site may show an export in a frame that has no address of its own.
  }
}

/**
 * The change that lets go of routers and links that the network no longer has.
 * @param {View} view
 * @param {Choice} choice
 */
export function vanished(view, choice) {
  /** @type {Partial<Choice>} */
  const change = {};
  for (const name of routers) if (choice[name] >= 0 && !present(view).includes(choice[name])) change[name] = -1;
  if (choice.link && !view.wiring.links.some((link) => keyOf(link) === choice.link)) change.link = "";
  return change;
}

/** @type {Record<string, string | undefined>} The tab that shows what a router's command prints. */
const tabs = { routes: "Routes", neighbors: "Neighbors", matrix: "Distances", lsdb: "Database", dijkstra: "Dijkstra", paths: "Routes" };

/**
 * The change that shows what a lesson's step has printed in the shell, since its narration speaks of that.
 * @param {View} view
 */
export function taught(view) {
  const indexOf = (/** @type {string | undefined} */ name) => present(view).find((i) => nameOf(view, i) === name) ?? -1;
  /** @type {Partial<Choice>} */
  const change = { router: -1, asked: -1, link: "", step: -1 };
  for (const words of view.story.commands ?? []) {
    const [name, command, argument] = words[0] === "at" ? words.slice(1) : [words[1], words[0]];
    const router = indexOf(name);
    if (router < 0) continue;
    if (command === "why") Object.assign(change, { asked: router, destination: indexOf(argument) });
    else if (command === "kill") change.destination = router;
    else if (tabs[command]) Object.assign(change, { router, tab: tabs[command] });
  }
  return change;
}
