/** @import {Choice, DijkstraStep, View} from "./types.js" */
import { hasBegun, nameOf } from "./words.js";

/**
 * What the drawing says about routes, over the bare network.
 * @typedef {object} Overlay
 * @property {{from: number, to: number, kind: "right" | "wrong" | "looping"}[]} arrows
 * @property {{cost?: string, changed?: boolean, filled?: boolean, fault?: "loop" | "wrong", hint?: string}[]} routers
 * @property {[className: string, text: string][]} legend
 */

/**
 * @param {View} view
 * @param {Choice} choice
 * @returns {Overlay}
 */
export function overlayOf(view, choice) {
  const steps = view.sheets?.find(({ title }) => title === choice.tab)?.steps;
  if (steps?.[choice.step]) return dijkstra(view, steps.slice(0, choice.step + 1));
  const overlay = view.toward ? nextHops(view, view.toward) : faults(view);
  if (overlay.routers.some(({ fault }) => fault === "wrong")) overlay.legend.push(["wrong", "≠ lacks a shortest way"]);
  if (overlay.routers.some(({ fault }) => fault === "loop")) overlay.legend.push(["loop", "↻ loop"]);
  return overlay;
}

/**
 * @param {View} view
 * @returns {Overlay}
 */
function faults(view) {
  return { arrows: [], legend: [], routers: view.status.wrong.map((wrong) => (wrong && hasBegun(view) ? { fault: "wrong" } : {})) };
}

/**
 * @param {View} view
 * @param {NonNullable<View["toward"]>} toward
 * @returns {Overlay}
 */
function nextHops(view, { router: destination, entries }) {
  return {
    arrows: entries.flatMap(({ via = [], should, looping }, from) => via.map((to) => ({ from, to, kind: looping?.includes(to) ? "looping" : should ? "wrong" : "right" }))),
    routers: entries.map(({ cost = "∞", was, should, looping }, i) => ({
      cost: i === destination || view.wiring.states[i] === "killed" ? undefined : cost,
      changed: Boolean(was),
      filled: i === destination,
      fault: looping ? "loop" : should && hasBegun(view) ? "wrong" : undefined,
      hint: should && `should have ${should}`,
    })),
    legend: [["right", `→ next hop and cost to ${nameOf(view, destination)}`]],
  };
}

/**
 * The tree of shortest paths, as it stands after these steps.
 * @param {View} view
 * @param {DijkstraStep[]} steps
 * @returns {Overlay}
 */
function dijkstra(view, steps) {
  const settled = new Set(steps.map((step) => step.settled));
  const waysAfter = (/** @type {DijkstraStep[]} */ steps) => new Map(steps.flatMap((step) => step.tentative).map((way) => [way.router, way]));
  const [ways, before] = [waysAfter(steps), waysAfter(steps.slice(0, -1))];
  return {
    arrows: [...ways.values()].map(({ router, previous }) => ({ from: previous, to: router, kind: settled.has(router) ? "right" : "wrong" })),
    routers: view.wiring.states.map((_, i) => ({
      cost: ways.get(i)?.cost ?? (settled.has(i) ? "0" : "∞"),
      changed: ways.get(i)?.cost !== before.get(i)?.cost,
      filled: settled.has(i),
    })),
    legend: [["right", `● settled, with its cost from ${nameOf(view, steps[0].settled)}`], ["wrong", "⇢ the best way so far"]],
  };
}
