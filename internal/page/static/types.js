// What the lab sends; view.go in package lab, and scene.go, have the same types.
// Routers are indexes, and times are seconds.

/** @typedef {{x: number, y: number}} Point */
/** @typedef {{name: string, protocol: string, delay: number, routers: (Point & {name: string})[]}} Network */
/** @typedef {{a: number, b: number, weight: string, back: string, state: "up" | "cut" | "one-way" | "down"}} Link */
/** @typedef {{cost?: string, via?: number[], should?: string, looping?: number[], was?: string}} Entry */
/** @typedef {{router: number, entries: Entry[]}} Routes */
/** @typedef {{name: string, weight: string, up: boolean, kind: string}} Neighbor */
/** @typedef {{id: number, from: number, to: number, progress: number}} Flight */
/** @typedef {Flight & {kind: string, lost?: boolean}} Datagram */
/** @typedef {{kind: string, summary: string, lines: string[]}} Opened */
/** @typedef {{router: number, neighbor: number, since: number, until: number}} Silence */
/** @typedef {{settled: number, tentative: {router: number, previous: number, cost: string}[]}} DijkstraStep */
/** @typedef {{title: string, header: string[], rows: string[][] | null, empty: string, steps?: DijkstraStep[]}} Sheet */
/** @typedef {{narration: string[], lesson: string, commands: string[][] | null, step: number, steps: number, rounds: boolean, round: number, canGoBack: boolean}} Story */

/** @typedef {Point & {text?: string, anchor: string, crowded?: boolean}} Label */
/** @typedef {Point & {halfWidth: number, halfHeight: number, inside: boolean, name: Label, note: Label}} Shape */
/** @typedef {{shaft: string, head: string}} Arrow */
/** @typedef {{a: number, b: number, start: Point, control: Point, end: Point, weights: Label[] | null, toA: Arrow, toB: Arrow}} Path */

/**
 * @typedef {object} Scene
 * @property {number} edition Grows with each change.
 * @property {Point & {width: number, height: number}} box
 * @property {{name: number, weight: number, note: number, line: number, route: number, datagram: number}} sizes
 * @property {(Shape | null)[]} routers
 * @property {(Path | null)[]} links
 */

/**
 * @typedef {object} View
 * @property {Network} network
 * @property {Scene} scene
 * @property {{states: ("running" | "killed" | "outside" | "removed")[], links: Link[]}} wiring
 * @property {{time: number, speed: number, wrong: number[], took: number, messages: number, bytes: number, loops: number}} status
 * @property {Story} story
 * @property {Entry[][] | null} tables By router and destination, for a small network.
 * @property {Routes | null} table Of the chosen router.
 * @property {Routes | null} toward Of the chosen destination.
 * @property {Neighbor[] | null} [neighbors] Of the chosen router.
 * @property {Sheet[] | null} [sheets] Of the chosen router.
 * @property {Sheet | null} [why] Of the asked router, for the chosen destination.
 * @property {Silence[] | null} [silences]
 * @property {{time: number, text: string, loop: boolean, destination: number}[]} changes
 * @property {Flight[]} [flights] The datagrams that are on a link and will arrive.
 * @property {Datagram[]} datagrams Also those that are lost, and those that the latest round delivered.
 * @property {{path: number[] | null, arrived: boolean}} trace
 */

/**
 * What the viewer has chosen, with -1 and "" for none. The step is a row of Dijkstra's table.
 * @typedef {{router: number, destination: number, asked: number, link: string, tab: string, step: number}} Choice
 */

/**
 * A running lab, or the recording of one.
 * @typedef {object} Source
 * @property {(choice: Choice) => void} follow
 * @property {(...words: string[]) => Promise<boolean>} run Tells whether the command worked.
 * @property {(id: number) => Promise<Opened | undefined>} open
 * @property {(name: string, place: Point) => void} [place]
 */

/** @typedef {(frame: Partial<View>, whole: boolean) => void} Show */

export {};
