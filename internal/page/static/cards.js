/** @import {Choice, Datagram, Opened, View} from "./types.js" */
import { keyOf } from "./curve.js";
import { field, fill, html, menu, part, set } from "./dom.js";
import { routesTable, row, sheetTable, table } from "./tables.js";
import { count, nameOf, present } from "./words.js";

/** @type {Record<string, string | undefined>} */
const captions = {
  Routes: "Click a route to see why it was chosen.",
  Distances: "Its own costs, and below them what each neighbor last told it.",
  Database: "The advertisements that it has stored: each router's links, with their weights.",
  Dijkstra: "Each step settles the nearest router. A cell has the cost so far, and the router before. Click a step to see it drawn.",
};

/**
 * The menus reach by keyboard whatever a click on the drawing does.
 * @param {View} view
 * @param {Choice} choice
 */
export function showMenus(view, choice) {
  const routers = () => present(view).map((i) => new Option(nameOf(view, i), `${i}`));
  const links = view.wiring.links.map((link) => new Option(`${nameOf(view, link.a)} – ${nameOf(view, link.b)}`, keyOf(link)));
  for (const id of /** @type {const} */ (["router", "destination"])) {
    fill(menu(id), [new Option("choose…", "-1"), ...routers()]);
    menu(id).value = `${choice[id]}`;
  }
  fill(menu("link"), [new Option("choose…", ""), ...links]);
  menu("link").value = choice.link;
  const isNew = menu("target").length === 0;
  fill(menu("target"), routers());
  if (isNew) menu("target").selectedIndex = menu("target").length - 1;
}

/** @param {View} view */
function neighborsTable({ neighbors }) {
  if (!neighbors?.length) return html("p", "caption", neighbors ? "It has no neighbors." : "This router cannot be asked now.");
  const rows = neighbors.map((n) => row(n.up ? "" : "wrong", [n.name, n.weight, `${n.up ? "up" : "silent"}, ${n.kind}`]));
  return table("", ["neighbor", "weight", "state"], rows);
}

/**
 * @param {View} view
 * @param {Choice} choice
 */
export function showRouter(view, choice) {
  part("router-card").hidden = choice.router < 0;
  if (choice.router < 0) return;
  const { wiring, trace } = view;
  set(part("router-title"), {}, `Router ${nameOf(view, choice.router)}`);
  set(part("power"), {}, wiring.states[choice.router] === "killed" ? "Start" : "Kill");
  set(part("path"), {}, (trace.path ?? []).map((i) => nameOf(view, i)).join(" → ") + (trace.path && !trace.arrived ? ", and no further" : ""));

  const tabs = ["Routes", ...(view.sheets ?? []).map(({ title }) => title), "Neighbors"];
  const open = tabs.includes(choice.tab) ? choice.tab : "Routes";
  fill(part("tabs"), tabs.map((tab) => set(html("button", "", tab), { "data-tab": tab, "aria-pressed": `${tab === open}` })));
  const sheet = view.sheets?.find(({ title }) => title === open);
  const content = sheet ? sheetTable(sheet, choice) : open === "Routes" ? routesTable(view, choice) : neighborsTable(view);
  fill(part("sheet"), [html("p", "caption", captions[open] ?? ""), content]);
}

/**
 * @param {View} view
 * @param {Choice} choice
 */
export function showLink(view, choice) {
  const link = view.wiring.links.find((one) => keyOf(one) === choice.link);
  part("link-card").hidden = !link;
  if (!link) return;
  set(part("link-title"), {}, `Link ${nameOf(view, link.a)} – ${nameOf(view, link.b)}`);
  set(part("sever"), {}, link.state === "cut" ? "Mend" : "Cut");
  if (part("weigh").contains(document.activeElement)) return;
  field("weight").value = link.weight;
  field("back-weight").value = link.back === link.weight ? "" : link.back;
}

/**
 * Shows what datagrams hold that travel together. An empty list closes the card.
 * @param {View} view
 * @param {Datagram[]} datagrams
 * @param {(Opened | undefined)[]} contents
 */
export function showOpened(view, datagrams, contents) {
  part("opened").hidden = datagrams.length === 0;
  if (datagrams.length === 0) return;
  const [{ from, to, lost }] = datagrams;
  const what = datagrams.length > 1 ? count(datagrams.length, "datagram") : "Datagram";
  set(part("opened-title"), {}, `${what} from ${nameOf(view, from)} to ${nameOf(view, to)}${lost ? ", lost on the way" : ""}`);
  fill(part("contents"), contents.flatMap((opened) => {
    if (!opened) return [html("p", "caption", "What it held was not kept.")];
    // The summary repeats the first lines after its colon.
    const title = opened.lines.length > 0 ? opened.summary.split(": ")[0] : opened.summary;
    return [html("h3", "", title), html("ul", "", ...opened.lines.map((line) => html("li", "", line)))];
  }));
}

/** @param {View} view */
export function showChanges(view) {
  const { changes, toward } = view;
  set(part("changes-title"), {}, toward ? `Route changes toward ${nameOf(view, toward.router)}` : "Route changes");
  fill(part("changes"), changes.map(({ time, text, loop }) => html("li", loop ? "loop" : "", html("time", "", time.toFixed(3)), text)));
}
