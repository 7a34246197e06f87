// What the lab sends; package scene has the same types. Routers are indexes, and times are seconds.

/** @typedef {{x: number, y: number}} Point */
/** @typedef {{name: string, protocol: string, delay: number, routers: (Point & {name: string})[]}} Network */
/** @typedef {{a: number, b: number, weight: string, back: string, state: "up" | "cut" | "down"}} Link */
/** @typedef {{cost?: string, via?: number[], should?: string, looping?: number[]}} Entry */
/** @typedef {{router: number, entries: Entry[]}} Routes */
/** @typedef {{id: number, from: number, to: number, progress: number}} Flight */

/**
 * @typedef {object} View
 * @property {Network} network
 * @property {{states: ("running" | "killed" | "outside")[], links: Link[]}} wiring
 * @property {{time: number, speed: number, wrong: number[], took: number, messages: number, bytes: number, loops: number}} status
 * @property {Routes | null} table
 * @property {Routes | null} toward
 * @property {{name: string, weight: string, up: boolean, kind: string}[]} [neighbors]
 * @property {{time: number, text: string, loop: boolean}[]} changes
 * @property {Flight[]} flights
 * @property {{path: number[] | null, arrived: boolean}} trace
 */

/** @typedef {{router: number, destination: number, link: string}} Choice With -1 and "" for none. */

export {};
