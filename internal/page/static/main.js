/** @import {Choice, Point, Show, Source, View} from "./types.js" */
import { Builder } from "./builder.js";
import { showChanges, showLink, showMenus, showOpened, showRouter } from "./cards.js";
import { nothing, recall, remember, taught, vanished } from "./choice.js";
import { keyOf } from "./curve.js";
import { Datagrams } from "./datagrams.js";
import { field, menu, onSubmit, part } from "./dom.js";
import { drawCountdowns, drawGraph } from "./graph.js";
import { Live } from "./live.js";
import { Recording } from "./recording.js";
import { showHeading, showLegend, showStory, showTimeline, showVerdict } from "./status.js";
import { showMatrix, showWhy } from "./tables.js";
import { Viewport } from "./viewport.js";
import { hasBegun, nameOf } from "./words.js";

const choice = recall();
/** @type {View} */
let view;
/** @type {Set<string>} The parts of the view that have changed since it was last drawn. */
const stale = new Set();

const recorded = document.getElementById("run")?.textContent;
/** @type {Source} */
const source = recorded ? new Recording(JSON.parse(recorded), show) : new Live(show);
const builder = new Builder(source, () => view);
const datagrams = new Datagrams();
const viewport = new Viewport(clickDrawing, source.place && ((router, place) => source.place?.(nameOf(view, router), place)));

/** @type {[(view: View, choice: Choice) => void, string[]][]} Each painter, and the parts that it shows. */
const painters = [
  [showHeading, ["network", "wiring", "story"]],
  [showVerdict, ["status", "story"]],
  [showStory, ["status", "story", "silences"]],
  [showTimeline, ["status", "story"]],
  [showLegend, ["datagrams", "toward", "wiring", "silences", "faults", "choice"]],
  [showMenus, ["wiring", "choice"]],
  [showLink, ["wiring", "choice"]],
  [showRouter, ["wiring", "table", "neighbors", "sheets", "trace", "choice"]],
  [showMatrix, ["wiring", "tables", "choice"]],
  [showWhy, ["why", "choice"]],
  [showChanges, ["changes"]],
  [({ scene }) => viewport.show(scene), ["scene"]],
  [drawGraph, ["scene", "wiring", "toward", "trace", "sheets", "faults", "choice"]],
  [drawCountdowns, ["scene", "silences", "status"]],
  [(view) => datagrams.show(view.datagrams, view.scene), ["scene", "datagrams"]],
];

/** @param {string[]} parts */
function paintSoon(parts) {
  if (stale.size === 0) {
    requestAnimationFrame(() => {
      const due = painters.filter(([, shown]) => shown.some((name) => stale.has(name)));
      stale.clear();
      for (const [paint] of due) paint(view, choice);
    });
  }
  for (const name of parts) stale.add(name);
}

/**
 * @param {Parameters<Show>[0]} frame
 * @param {boolean} whole
 */
function show(frame, whole) {
  const before = view;
  view = /** @type {View} */ (whole ? frame : { ...view, ...frame });
  // The status changes with every tick of the clock, but the drawing shows only this of it.
  const faults = (/** @type {View} */ view) => `${hasBegun(view)} ${view.status.wrong.map(Boolean)}`;
  paintSoon([...Object.keys(frame), ...(whole || faults(view) !== faults(before) ? ["faults", "choice"] : [])]);
  const isOtherLab = before && before.network.name !== view.network.name;
  const isNewStep = view.story.commands && (before ? `${before.story.commands}` !== `${view.story.commands}` : !location.hash);
  const change = isOtherLab ? nothing : { ...vanished(view, choice), ...(isNewStep && taught(view)) };
  if (isOtherLab) viewport.fit();
  if (Object.keys(change).length > 0) choose(change);
}

/** @param {Partial<Choice>} change */
function choose(change) {
  const followed = () => `${choice.router} ${choice.destination} ${choice.asked}`;
  const before = followed();
  Object.assign(choice, change);
  // A new stream begins with a whole frame, which paints the choice together with its tables.
  if (followed() !== before) source.follow(choice);
  else paintSoon(["choice"]);
  remember(choice);
}

/**
 * Scrolls to a card once it has been painted.
 * @param {string} id
 */
function reveal(id, frames = 30) {
  requestAnimationFrame(() => {
    if (part(id).offsetHeight > 0) part(id).scrollIntoView({ block: "nearest" });
    else if (frames > 0) reveal(id, frames - 1);
  });
}

/** @param {number} router */
function chooseRouter(router) {
  choose({ router, link: "", asked: -1 });
  reveal("router-title");
}

/** @param {string} link */
function chooseLink(link) {
  choose({ link });
  reveal("link-card");
}

/** @param {number} id -1 closes the card. */
async function open(id) {
  const bundle = datagrams.choose(id);
  showOpened(view, bundle, await Promise.all(bundle.map((datagram) => source.open(datagram.id))));
  reveal("opened", 0);
}

function chooseNothing() {
  choose({ router: -1, link: "", asked: -1 });
  open(-1);
}

/**
 * @param {SVGElement | null} target
 * @param {Point} place
 */
function clickDrawing(target, place) {
  const { router, link, datagram } = target?.dataset ?? {};
  const builds = builder.click(Number(router ?? -1), place);
  if (builds) viewport.hold();
  else if (datagram) open(Number(datagram));
  else if (router) chooseRouter(Number(router));
  else if (link) chooseLink(link);
  else chooseNothing();
}

/** @param {MouseEvent} event */
function clickTable({ target }) {
  const cell = target instanceof Element ? target.closest("[data-route], [data-from], [data-to], [data-tab], [data-step], [data-close]") : null;
  const { route, from, to, tab, step, close } = cell instanceof HTMLElement ? cell.dataset : /** @type {DOMStringMap} */ ({});
  if (route) {
    const [asked, destination] = route.split("-").map(Number);
    choose({ asked, destination, step: -1 });
    reveal(asked === choice.router ? "router-why" : "tables-why");
  } else if (from) chooseRouter(Number(from));
  else if (to) choose({ destination: Number(to) === choice.destination ? -1 : Number(to), asked: -1, step: -1 });
  else if (tab) choose({ tab, step: -1 });
  else if (step) choose({ step: Number(step) === choice.step ? -1 : Number(step) });
  else if (close) choose({ asked: -1 });
}

/** @param {KeyboardEvent} event */
function pressKey({ key, target }) {
  if (key === "Escape") {
    builder.stop();
    chooseNothing();
  }
  // A presenter's remote control sends these two keys.
  const id = { PageDown: ["next", "round", "step"].find((id) => !part(id).hidden), PageUp: "back" }[key];
  if (id && view?.network.delay && !(target instanceof HTMLSelectElement || target instanceof HTMLInputElement)) part(id).click();
}

const chosenRouter = () => nameOf(view, choice.router);
const chosenEnds = () => choice.link.split("-").map((end) => nameOf(view, Number(end)));
const isCut = () => view.wiring.links.some((link) => keyOf(link) === choice.link && link.state === "cut");

document.onkeydown = pressKey;
window.onhashchange = () => choose(recall());
for (const id of ["router-card", "tables-card"]) part(id).onclick = clickTable;
menu("router").onchange = () => choose({ router: Number(menu("router").value), asked: -1 });
menu("destination").onchange = () => choose({ destination: Number(menu("destination").value), asked: -1, step: -1 });
menu("link").onchange = () => choose({ link: menu("link").value });
part("aim").onclick = () => choose({ destination: choice.router, asked: -1, step: -1 });
part("close-router").onclick = () => chooseRouter(-1);
part("close-link").onclick = () => chooseLink("");
part("close-opened").onclick = () => open(-1);
part("download").onclick = ({ target }) => target instanceof HTMLAnchorElement && part("download").removeAttribute("open");

part("power").onclick = () => source.run(view.wiring.states[choice.router] === "killed" ? "start" : "kill", chosenRouter());
part("remove-router").onclick = () => source.run("remove", chosenRouter());
part("sever").onclick = () => source.run(isCut() ? "mend" : "cut", ...chosenEnds());
part("remove-link").onclick = () => source.run("remove", ...chosenEnds());
onSubmit("trace", () => source.run("at", chosenRouter(), "trace", nameOf(view, Number(menu("target").value))));
onSubmit("weigh", () => source.run("weight", ...chosenEnds(), ...["weight", "back-weight"].map((id) => field(id).value.trim()).filter(Boolean)));

part("play").onclick = () => (view.status.speed ? source.run("pause") : source.run("play", menu("speed").value));
menu("speed").onchange = () => view.status.speed && source.run("play", menu("speed").value);
for (const command of ["back", "round", "step", "settle", "next"]) part(command).onclick = () => source.run(command);

source.follow(choice);
