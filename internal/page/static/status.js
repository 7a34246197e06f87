/** @import {Choice, View} from "./types.js" */
import { emblem, kinds } from "./datagrams.js";
import { button, fill, html, menu, part, set, svg } from "./dom.js";
import { overlayOf } from "./overlay.js";
import { count, duration, hasBegun, nameOf, present } from "./words.js";

const isRecorded = () => document.body.classList.contains("recorded");

/** @param {View} view */
const wrongRoutes = ({ status }) => status.wrong.reduce((sum, n) => sum + n, 0);

/** @param {View} view */
export function showHeading(view) {
  const { name, protocol, delay } = view.network;
  const title = view.story.lesson || name;
  document.title = `${title} · udprip lab`;
  set(part("name"), {}, title);
  set(part("about"), {}, `${count(present(view).length, "router")}, ${protocol}, ${isRecorded() ? "recorded" : delay ? "simulated" : "on sockets"}`);
}

/** @param {View} view */
export function showVerdict(view) {
  const { status, story } = view;
  const wrong = wrongRoutes(view);
  const settled = status.messages && !story.rounds ? `✓ Settled in ${duration(status.took)}` : "✓ Every table is right";
  if (!wrong) set(part("verdict"), { class: "settled" }, settled);
  else if (hasBegun(view)) set(part("verdict"), { class: "wrong" }, `≠ ${count(wrong, "route")} to put right`);
  else set(part("verdict"), { class: "right" }, "Ready to start");
  const figures = [count(status.messages, "message"), count(status.bytes, "byte"), count(status.loops, "loop")];
  set(part("figures"), {}, status.messages && hasBegun(view) ? figures.join(", ") : "");
}

/**
 * What to do next, for a run that nobody narrates.
 * @param {View} view
 */
function advice(view) {
  const { status, story, silences, network } = view;
  const go = story.rounds ? "Press Round for one exchange, or Play." : "Press Play, or Step for one hop at a time.";
  const paused = network.delay > 0 && !status.speed;
  const [silence] = (silences ?? []).filter(({ until }) => until > status.time).sort((a, b) => a.until - b.until);
  if (!hasBegun(view)) return `Each router knows only its own links. Press Play to watch them find the way to each other${story.rounds ? ", or Round for one exchange" : ""}.`;
  if (silence) {
    const waits = `${nameOf(view, silence.router)} no longer hears ${nameOf(view, silence.neighbor)}, and will give up on it when the countdown ends.`;
    return paused ? `${waits} ${go}` : waits;
  }
  if (wrongRoutes(view)) return paused ? `Some routers have yet to learn the best way. ${go}` : "The routers are telling each other what they know.";
  if (isRecorded()) return "Every router knows the best way. Click a router to look inside it.";
  return "Every router knows the best way. Now break something: click a link to cut it, or a router to kill it.";
}

/** @param {View} view */
export function showStory(view) {
  const { narration, step, steps } = view.story;
  const opening = steps > 0 && step === 0 ? "Press Next to begin." : advice(view);
  set(part("story"), { class: narration.length > 0 || steps > 0 ? "told" : "" });
  set(part("narration"), {}, narration.length > 0 ? narration.join("\n") : opening);
  set(part("chapter"), {}, step > 0 ? `${step} of ${steps}` : "");
  part("next").hidden = step >= steps;
  // One button at a time is the obvious one to press.
  part("play").classList.toggle("primary", step >= steps);
}

/**
 * The speeds of a running lab are factors of real time, and those of a recording are factors of its usual pace.
 * @param {number} delay
 */
function speeds(delay) {
  if (isRecorded()) return { slower: 0.5, normal: 1, faster: 3, fastest: 10 };
  const crossingIn = (/** @type {number} */ seconds) => Number((delay / seconds).toPrecision(2));
  return { slower: crossingIn(2.5), "slow motion": crossingIn(0.8), "real time": 1, "10 times": 10 };
}

/** @param {View} view */
export function showTimeline({ network, status, story }) {
  part("player").hidden = !network.delay;
  part("round").hidden = !story.rounds;
  button("back").disabled = !story.canGoBack;
  const options = Object.entries(speeds(network.delay)).map(([name, speed], i) => new Option(name, `${speed}`, i === 1, i === 1));
  fill(menu("speed"), options);
  set(part("play"), {}, status.speed ? "Pause" : "Play");
  set(part("clock"), {}, story.rounds ? `Round ${story.round}` : `${status.time.toFixed(3)} s`);
}

/** The kinds stay in the legend once seen, so that it does not flicker. */
const seen = new Set();

/**
 * @param {View} view
 * @param {Choice} choice
 */
export function showLegend(view, choice) {
  const { datagrams, wiring, silences } = view;
  for (const { kind } of datagrams) seen.add(kind);
  const entries = [...kinds].filter(([kind]) => seen.has(kind)).map(([kind, [, name]]) => {
    return html("span", "", set(svg("svg", "", emblem(kind)), { viewBox: "-1.1 -1 2.8 2" }), name);
  });
  if (entries.length > 0) entries.push(html("span", "", "(click one to open it)"));
  /** @type {[unknown, string, string][]} */
  const signs = [
    [datagrams.some((datagram) => datagram.lost), "loop", "red: lost"],
    [silences?.length, "wrong", "◔ countdown"],
    [wiring.states.includes("killed"), "", "× killed"],
    [wiring.states.includes("outside"), "", "? someone else's router"],
  ];
  for (const [className, text] of overlayOf(view, choice).legend) entries.push(html("span", className, text));
  for (const [shown, className, text] of signs) if (shown) entries.push(html("span", className, text));
  fill(part("legend"), entries);
}
