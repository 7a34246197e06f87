/** @import {Choice, View} from "./types.js" */
import { follow, run } from "./connection.js";
import { find, menu, part } from "./dom.js";
import { Flights } from "./flights.js";
import { drawGraph, keyOf } from "./graph.js";
import { showChanges, showLinks, showNetwork, showRouter, showStatus } from "./panel.js";
import { Viewport } from "./viewport.js";

/** @type {Choice} */
const none = { router: -1, destination: -1, link: "" };
const choice = { ...none };
/** @type {View} */
let view;
let drawingDue = false;

const flights = new Flights();
const viewport = new Viewport(drawSoon, (target) => {
  const { router, link } = target?.dataset ?? {};
  choose(router ? { router: Number(router) } : link ? { link } : { router: -1, link: "" });
});

function drawSoon() {
  if (drawingDue) return;
  drawingDue = true;
  requestAnimationFrame(() => {
    drawingDue = false;
    drawGraph(view, choice, viewport);
    flights.show(view.flights, viewport.points);
  });
}

/** @param {Partial<View>} frame */
function show(frame) {
  const before = view;
  view = { ...view, ...(frame.network && { neighbors: undefined }), ...frame };
  if (frame.network && JSON.stringify(frame.network) !== JSON.stringify(before?.network)) {
    showNetwork(view.network);
    viewport.load(view.network.routers);
    menu("link").replaceChildren();
    if (before) choose(none);
  }
  if (frame.status) showStatus(view);
  if (frame.wiring) showLinks(view, choice);
  if (frame.changes) showChanges(view);
  if (frame.wiring || frame.table || frame.neighbors || frame.trace) showRouter(view, choice);
  if (frame.wiring || frame.toward || frame.trace || `${view.status.wrong}` !== `${before.status.wrong}`) drawSoon();
  else if (frame.flights) flights.show(frame.flights, viewport.points);
}

/** @param {Partial<Choice>} change */
function choose(change) {
  const { router, destination } = choice;
  Object.assign(choice, change);
  menu("router").value = `${choice.router}`;
  menu("destination").value = `${choice.destination}`;
  // The lab is not told of the link, so that needs no new stream.
  if (router !== choice.router || destination !== choice.destination) follow(choice, show);
  else if (view) show({ wiring: view.wiring });
}

/** @param {number | string} i */
const nameOf = (i) => view.network.routers[Number(i)].name;
const ends = () => choice.link.split("-").map(nameOf);

/**
 * @param {string} id
 * @param {() => void} action
 */
function onSubmit(id, action) {
  part(id).onsubmit = (event) => {
    event.preventDefault();
    action();
  };
}

menu("router").onchange = () => choose({ router: Number(menu("router").value) });
menu("destination").onchange = () => choose({ destination: Number(menu("destination").value) });
menu("link").onchange = () => choose({ link: menu("link").value });
part("aim").onclick = () => choose({ destination: choice.router });

part("power").onclick = () => run(view.wiring.states[choice.router] === "killed" ? "start" : "kill", nameOf(choice.router));
part("sever").onclick = () => run(view.wiring.links.some((link) => keyOf(link) === choice.link && link.state === "cut") ? "mend" : "cut", ...ends());
onSubmit("trace", () => run("at", nameOf(choice.router), "trace", nameOf(menu("target").value)));
onSubmit("weigh", () => run("weight", ...ends(), ...["weight", "back"].map((id) => find(id, HTMLInputElement).value.trim()).filter(Boolean)));

part("play").onclick = () => (view.status.speed ? run("pause") : run("play", menu("speed").value));
menu("speed").onchange = () => view.status.speed && run("play", menu("speed").value);
part("step").onclick = () => run("step");
part("settle").onclick = () => run("settle");

follow(choice, show);
