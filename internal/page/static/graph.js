/** @import {Choice, Link, Point, View} from "./types.js" */
/** @import {Viewport} from "./viewport.js" */
import { set, shape, svg } from "./dom.js";
import { between, halfOf, Space } from "./labels.js";

/** Below this scale, all is drawn finer, and weights only where they matter. */
const crowdedBelow = 0.4;
const sides = [[0, 1], [0, -1], [1, 0], [-1, 0], [0.9, 0.9], [-0.9, 0.9], [0.9, -0.9], [-0.9, -0.9], [0.5, 1], [-0.5, 1], [0.5, -1], [-0.5, -1]];
const marks = { killed: "×", outside: "?", loop: "↻", wrong: "≠", running: "" };

/** @param {Link} link */
export const keyOf = (link) => `${link.a}-${link.b}`;

/**
 * Gives a layer the right number of children, and returns them.
 * @param {string} id
 * @param {number} count
 * @param {() => SVGElement} make
 */
function layer(id, count, make) {
  const group = shape(id);
  for (let have = group.childElementCount; have > count; have--) group.lastElementChild?.remove();
  for (let have = group.childElementCount; have < count; have++) group.append(make());
  return [...group.children];
}

/**
 * @param {View} view
 * @param {Choice} choice
 * @param {Viewport} viewport
 */
export function drawGraph(view, choice, { points: at, scale, edges }) {
  const radius = Math.round(Math.max(3, Math.min(10, 18 * scale)));
  const crowded = scale < crowdedBelow;
  const space = new Space(edges);
  set(shape("graph"), { class: crowded ? "crowded" : "" });
  shape("graph").style.setProperty("--radius", `${radius}px`);
  for (const point of at) space.occupy(point, { x: radius, y: radius });

  const { links } = view.wiring;
  layer("links", links.length, () => svg("g", "", svg("path", "reach"), svg("path", ""))).forEach((group, i) => {
    const [a, b, key] = [at[links[i].a], at[links[i].b], keyOf(links[i])];
    set(group, { class: `link ${links[i].state}${key === choice.link ? " chosen" : ""}`, "data-link": key });
    for (const path of group.children) set(path, { d: line([a, b]) });
    if (!crowded) space.cross(a, b);
  });
  set(shape("traced"), { d: line((view.trace.path ?? []).map((i) => at[i])) });
  drawArrows(view, at, radius);
  drawRouters(view, choice, at, radius, space);
  drawWeights(links, choice, at, crowded, space);
}

/** @param {Point[]} points */
const line = (points) => points.map(({ x, y }, i) => `${i ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");

/**
 * @param {View} view
 * @param {Point[]} at
 * @param {number} radius
 */
function drawArrows(view, at, radius) {
  const paths = { right: "", wrong: "", looping: "" };
  view.toward?.entries.forEach(({ via, should, looping }, i) => {
    for (const hop of via ?? []) {
      const [from, to] = [at[i], at[hop]];
      const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
      const [tip, neck] = [radius + 4, 2 * radius + 6].map((short) => between(to, from, short / length));
      const [dx, dy] = [0.4 * (neck.y - tip.y), 0.4 * (tip.x - neck.x)];
      const head = line([tip, { x: neck.x + dx, y: neck.y + dy }, { x: neck.x - dx, y: neck.y - dy }]);
      paths[looping?.includes(hop) ? "looping" : should ? "wrong" : "right"] += `${line([from, neck])}${head}z`;
    }
  });
  for (const [id, d] of Object.entries(paths)) set(shape(id), { d });
}

/**
 * @param {View} view
 * @param {Choice} choice
 * @param {Point[]} at
 * @param {number} radius
 * @param {Space} space
 */
function drawRouters(view, choice, at, radius, space) {
  const make = () => svg("g", "", svg("title", ""), svg("circle", "halo"), svg("circle", "disc"), svg("text", "mark"), svg("text", "name"));
  const groups = layer("routers", at.length, make);
  /** @param {number} i */
  const needed = (i) => i === choice.router || i === choice.destination || Boolean(view.trace.path?.includes(i));
  for (const i of [...at.keys()].sort((a, b) => Number(needed(b)) - Number(needed(a)))) {
    const [title, , , mark, label] = groups[i].children;
    const { name } = view.network.routers[i];
    const entry = view.toward?.entries[i];
    const state = entry?.looping ? "loop" : (entry ? entry.should : view.status.wrong[i]) ? "wrong" : view.wiring.states[i];
    const roles = `${i === choice.router ? " chosen" : ""}${i === choice.destination ? " destination" : ""}`;
    set(groups[i], { class: `router ${state}${roles}`, "data-router": i, transform: `translate(${at[i].x} ${at[i].y})` });
    set(title, {}, entry?.should ? `${name}: should have ${entry.should}` : `${name}: ${state}`);
    set(mark, {}, marks[state]);
    set(label, {}, entry?.cost ? `${name} · ${entry.cost}` : name);
    const half = halfOf(label, 13);
    const places = sides.map(([x, y]) => ({ x: at[i].x + x * (half.x + radius + 8), y: at[i].y + y * (half.y + radius + 8) }));
    // Among many, a name that is not right below its router would be taken for another's.
    space.place(label, half, radius < 6 ? places.slice(0, 1) : places, needed(i), at[i]);
  }
}

/**
 * @param {Link[]} links
 * @param {Choice} choice
 * @param {Point[]} at
 * @param {boolean} crowded
 * @param {Space} space
 */
function drawWeights(links, choice, at, crowded, space) {
  /** @param {Link} link */
  const needed = (link) => link.state === "cut" || keyOf(link) === choice.link;
  const shown = crowded ? links.filter(needed) : links;
  layer("weights", shown.length, () => svg("text", "")).forEach((label, i) => {
    const { a, b, weight, back, state } = shown[i];
    set(label, { class: `weight ${state}` }, state === "cut" ? "× cut" : weight === back ? weight : `${weight} / ${back}`);
    const half = halfOf(label, 11);
    const { x, y } = between(at[a], at[b], 0.5);
    const roomy = Math.hypot(at[a].x - x, at[a].y - y) > half.x + 16;
    space.place(label, half, roomy || needed(shown[i]) ? [{ x, y }] : [], needed(shown[i]));
  });
}
