/** @import {Choice, Entry, Sheet, View} from "./types.js" */
import { classes, fill, html, part, set } from "./dom.js";
import { hasBegun, nameOf, present } from "./words.js";

/**
 * @param {string} className
 * @param {(HTMLElement | string)[]} header
 * @param {HTMLElement[]} rows
 */
export function table(className, header, rows) {
  const cells = header.map((cell) => (typeof cell === "string" ? html("th", "", cell) : cell));
  return html("table", className, html("thead", "", html("tr", "", ...cells)), html("tbody", "", ...rows));
}

/**
 * @param {string} className
 * @param {string[]} cells The first one names the row.
 */
export const row = (className, [name, ...cells]) => html("tr", className, html("th", "", name), ...cells.map((cell) => html("td", "", cell)));

/**
 * @param {Sheet} sheet
 * @param {Choice} choice
 */
export function sheetTable({ header, rows, empty, steps }, choice) {
  if (!rows) return html("p", "caption", empty);
  const lines = rows.map((cells, i) => {
    if (!steps) return row("", cells);
    const line = set(row(classes({ asked: i === choice.step }), cells), { "data-step": i });
    line.firstElementChild?.replaceChildren(html("button", "", cells[0]));
    return line;
  });
  return table(header.length > 7 ? "grid dense" : "grid", header, lines);
}

/**
 * A cost, after the one that it has just replaced.
 * @param {Entry} entry
 */
function costOf({ cost = "∞", was }) {
  return was && was !== cost && was !== "∞" ? [html("s", "", was), cost] : [cost];
}

/**
 * @param {View} view
 * @param {Entry} entry
 */
const hopsOf = (view, { via }) => via?.map((hop) => nameOf(view, hop)).join(", ") ?? "";

/**
 * The chosen router's routes.
 * @param {View} view
 * @param {Choice} choice
 */
export function routesTable(view, { router, asked, destination }) {
  const entries = view.table?.router === router ? view.table.entries : [];
  const rows = entries.flatMap((entry, i) => {
    const { cost, should, looping, was } = entry;
    if (i === router || !(cost || should || was)) return [];
    const hops = html("td", "", hopsOf(view, entry) || (cost ? "not told" : "none"), looping ? " ↻ loop" : "");
    if (should && hasBegun(view)) hops.append(html("small", "wrong", ` ≠ should be ${should}`));
    const className = classes({ loop: looping, changed: was, asked: asked === router && destination === i });
    const cells = [html("th", "", html("button", "", nameOf(view, i))), html("td", "", ...costOf(entry)), hops];
    return [set(html("tr", className, ...cells), { "data-route": `${router}-${i}` })];
  });
  return rows.length > 0 ? table("", ["destination", "cost", "next hop"], rows) : html("p", "caption", "It has no routes.");
}

/**
 * @param {View} view
 * @param {Choice} choice
 * @param {number} from
 * @param {number} to
 */
function matrixCell(view, choice, from, to) {
  const entry = view.tables?.[from]?.[to] ?? {};
  const aimed = to === choice.destination;
  if (view.wiring.states[from] === "killed") return html("td", classes({ none: true, aimed }), "–");
  if (from === to) return html("td", classes({ none: true, aimed }), "0");
  const { cost, should, looping, was } = entry;
  const wrong = cost && should && !looping;
  const className = classes({ none: !cost, wrong, loop: looping, aimed, changed: was, asked: aimed && from === choice.asked });
  const hops = hopsOf(view, entry);
  const title = `${nameOf(view, from)} to ${nameOf(view, to)}: ${cost ? `cost ${cost}` : "no route"}${hops && ` via ${hops}`}${should ? `; should be ${should}` : ""}`;
  const sign = html("sup", "", looping ? "↻" : wrong ? "≠" : "");
  const content = set(html("button", "", ...costOf(entry), sign, html("small", "", hops && `via ${hops}`)), { title });
  return set(html("td", className, content), { "data-route": `${from}-${to}` });
}

/**
 * Shows every router's table as one row.
 * @param {View} view
 * @param {Choice} choice
 */
export function showMatrix(view, choice) {
  part("tables-card").hidden = !view.tables;
  if (!view.tables) return;
  const routers = present(view);
  /** @type {(role: string, i: number) => HTMLElement} */
  const heading = (role, i) => set(html("th", "", html("button", "", nameOf(view, i))), { [`data-${role}`]: i, title: nameOf(view, i) });
  const rows = routers.map((from) => {
    const cells = routers.map((to) => matrixCell(view, choice, from, to));
    return html("tr", classes({ absent: view.wiring.states[from] === "killed" }), heading("from", from), ...cells);
  });
  const longest = Math.max(...routers.map((i) => nameOf(view, i).length));
  const long = longest > 3 && longest * routers.length > 30;
  // Columns are equally wide while the costs fit, so that nothing moves as they change.
  const digits = routers.length * Math.max(2, ...view.tables.flat().map(({ cost = "" }) => cost.length));
  const size = classes({ medium: digits > 10, dense: digits > 18 || (long && routers.length > 5), broad: digits > 28, long });
  fill(part("tables"), [table(size, [html("th", "corner", "from \\ to"), ...routers.map((i) => heading("to", i))], rows)]);
}

/**
 * Explains the asked route, below the table in which it was clicked.
 * @param {View} view
 * @param {Choice} choice
 */
export function showWhy(view, { router, asked, destination }) {
  const [here, other] = asked === router ? ["router-why", "tables-why"] : ["tables-why", "router-why"];
  fill(part(other), []);
  if (asked < 0 || destination < 0) return fill(part(here), []);
  const { header = [], rows = null, empty = "This router cannot be asked now." } = view.why ?? {};
  const close = set(html("button", "close", "×"), { "aria-label": "Close the explanation", "data-close": "why" });
  const title = html("div", "title", html("h3", "", `How ${nameOf(view, asked)} chooses its way to ${nameOf(view, destination)}`), close);
  const offers = rows?.map((cells) => row(cells.at(-1) === "chosen" ? "won" : "", cells));
  fill(part(here), [title, offers ? table("", header, offers) : html("p", "caption", empty)]);
}
