/** @import {View} from "./types.js" */

/**
 * @param {number} n
 * @param {string} noun
 */
export const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number} seconds */
export const duration = (seconds) => (seconds < 1 ? `${(seconds * 1000).toFixed(1)} ms` : `${seconds.toFixed(2)} s`);

/**
 * @param {View} view
 * @param {number} router
 */
export const nameOf = (view, router) => view.network.routers[router]?.name ?? "";

/**
 * The indexes of the routers that have not been removed.
 * @param {View} view
 */
export const present = ({ wiring }) => [...wiring.states.keys()].filter((i) => wiring.states[i] !== "removed");

/**
 * Until the first datagram has arrived, an empty table is no fault.
 * @param {View} view
 */
export const hasBegun = ({ status }) => status.time > 0;
