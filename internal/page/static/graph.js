/** @import {Choice, Label, Scene, Shape, View} from "./types.js" */
/** @import {Overlay} from "./overlay.js" */
import { along, keyOf, outline, pathBetween, spanOf } from "./curve.js";
import { classes, fill, set, shape, svg } from "./dom.js";
import { overlayOf } from "./overlay.js";
import { nameOf } from "./words.js";

const marks = { killed: "×", outside: "?", loop: "↻", wrong: "≠", running: "", removed: "" };

/**
 * Draws the scene. The lab has decided where everything stands, so this adds only states and colours.
 * @param {View} view
 * @param {Choice} choice
 */
export function drawGraph(view, choice) {
  const { scene, trace } = view;
  for (const [name, size] of Object.entries(scene.sizes)) shape("graph").style.setProperty(`--${name}`, `${size}px`);
  drawLinks(view, choice);
  const overlay = overlayOf(view, choice);
  drawArrows(scene, overlay);
  const hops = (trace.path ?? []).map((router, i, path) => pathBetween(scene, router, path[i + 1]));
  set(shape("traced"), { d: hops.map((path) => (path ? outline(path) : "")).join("") });
  fill(shape("routers"), scene.routers.flatMap((place, i) => (place && view.network.routers[i] ? [router(view, choice, overlay, i, place)] : [])));
}

/**
 * @param {Label} label
 * @param {string} className
 */
function text({ x, y, anchor, crowded, text }, className) {
  return set(svg("text", crowded ? `${className} crowded` : className, text ?? ""), { x, y, "text-anchor": anchor });
}

/**
 * @param {View} view
 * @param {Choice} choice
 */
function drawLinks({ scene, wiring }, choice) {
  const lines = [];
  const weights = [];
  for (const link of wiring.links) {
    const path = pathBetween(scene, link.a, link.b);
    if (!path) continue;
    const state = keyOf(link) === choice.link ? `${link.state} chosen` : link.state;
    const strokes = ["reach", "wire"].map((className) => set(svg("path", className), { d: outline(path) }));
    lines.push(set(svg("g", `link ${state}`, ...strokes), { "data-link": keyOf(link) }));
    weights.push(...(path.weights ?? []).map((label) => text(label, `weight ${state}`)));
  }
  fill(shape("links"), lines);
  fill(shape("weights"), weights);
}

/**
 * @param {Scene} scene
 * @param {Overlay} overlay
 */
function drawArrows(scene, { arrows }) {
  const layers = { right: ["", ""], wrong: ["", ""], looping: ["", ""] };
  for (const { from, to, kind } of arrows) {
    const path = pathBetween(scene, from, to);
    if (!path) continue;
    const { shaft, head } = to === path.b ? path.toB : path.toA;
    layers[kind][0] += shaft;
    layers[kind][1] += head;
  }
  for (const [id, data] of Object.entries(layers)) {
    for (const [i, d] of data.entries()) set(shape(id).children[i], { d });
  }
}

/**
 * @param {Shape} place
 * @param {string} className
 * @param {number} margin
 */
function capsule({ x, y, halfWidth, halfHeight }, className, margin) {
  const [across, up] = [halfWidth + margin, halfHeight + margin];
  return set(svg("rect", className), { x: x - across, y: y - up, width: 2 * across, height: 2 * up, rx: up });
}

/**
 * The highlight behind a cost that has just changed.
 * @param {Label & {text: string}} note
 * @param {number} size
 */
function marker({ x, y, anchor, text, crowded }, size) {
  const width = 0.68 * size * text.length;
  const left = x - width * ({ start: 0, end: 1 }[anchor] ?? 0.5);
  return set(svg("rect", classes({ marker: true, crowded })), { x: left - 0.2 * size, y: y - 0.55 * size, width: width + 0.4 * size, height: 1.1 * size, rx: 0.25 * size });
}

/**
 * A router's state, as a sign on the side away from its cost. A small router is filled by it.
 * @param {Shape} place
 * @param {string} sign
 */
function badge({ x, y, halfWidth, halfHeight, inside, note }, sign) {
  const r = inside ? 0.36 * halfHeight : halfHeight;
  if (inside) [x, y] = [x + (note.x > x && note.y < y ? -1 : 1) * (halfWidth - 0.22 * halfHeight), y - 0.78 * halfHeight];
  return [set(svg("circle", "badge"), { cx: x, cy: y, r }), set(svg("text", "mark", sign), { x, y, "font-size": 1.45 * r })];
}

/**
 * @param {View} view
 * @param {Choice} choice
 * @param {Overlay} overlay
 * @param {number} i
 * @param {Shape} place
 */
function router(view, choice, overlay, i, place) {
  const { cost, changed, filled, fault, hint } = overlay.routers[i] ?? {};
  const state = fault ?? view.wiring.states[i];
  const roles = classes({ chosen: i === choice.router || i === choice.asked, filled, beside: !place.inside });
  const title = svg("title", "", `${nameOf(view, i)}: ${hint ?? state}`);
  const group = svg("g", `router ${state} ${roles}`, title, capsule(place, "halo", 6), capsule(place, "disc", 0), text(place.name, "name"));
  if (cost) {
    const note = { ...place.note, text: cost };
    if (changed) group.append(marker(note, view.scene.sizes.note));
    group.append(text(note, changed ? "note changed" : "note"));
  }
  if (marks[state]) group.append(...badge(place, marks[state]));
  return set(group, { "data-router": i });
}

/**
 * Draws a clock on each link where a router still waits for a neighbor that it can no longer hear.
 * @param {View} view
 */
export function drawCountdowns({ scene, silences, status }) {
  const radius = 1.6 * scene.sizes.datagram;
  const clocks = (silences ?? []).flatMap(({ router, neighbor, since, until }) => {
    const [path, left] = [pathBetween(scene, router, neighbor), until - status.time];
    if (!path || left <= 0) return [];
    const { x, y } = along(path, router, Math.min(0.3, (radius + 2) / spanOf(path)));
    const ring = set(svg("circle", "left"), { r: 16, pathLength: 1, "stroke-dasharray": `${(left / (until - since)).toFixed(3)} 1` });
    const clock = svg("g", "countdown", set(svg("circle", ""), { r: 16 }), ring, svg("text", "", left.toFixed(left < 9.95 ? 1 : 0)));
    return [set(clock, { transform: `translate(${x} ${y}) scale(${radius / 17})` })];
  });
  fill(shape("countdowns"), clocks);
}
