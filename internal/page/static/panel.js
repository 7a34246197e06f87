/** @import {Choice, Network, View} from "./types.js" */
import { find, html, menu, part, set } from "./dom.js";
import { keyOf } from "./graph.js";

/**
 * @param {number} n
 * @param {string} noun
 */
const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number} seconds */
const duration = (seconds) => (seconds < 1 ? `${(seconds * 1000).toFixed(1)} ms` : `${seconds.toFixed(2)} s`);

/** @param {Network} network */
export function showNetwork({ name, protocol, delay, routers }) {
  document.title = `${name} · udprip lab`;
  set(part("name"), {}, name);
  set(part("about"), {}, `${count(routers.length, "router")}, ${protocol}, ${delay ? "simulated" : "on sockets"}`);
  const options = () => routers.map((router, i) => new Option(router.name, `${i}`));
  for (const id of ["router", "destination"]) menu(id).replaceChildren(new Option("none", "-1"), ...options());
  menu("target").replaceChildren(...options());
  menu("target").selectedIndex = routers.length - 1;
  part("player").hidden = !delay;
  /** @param {number} seconds */
  const crossingIn = (seconds) => `${Number((delay / seconds).toPrecision(2))}`;
  menu("speed").replaceChildren(
    new Option("slower", crossingIn(1.5)),
    new Option("slow motion", crossingIn(0.3), true, true),
    new Option("real time", "1"),
    new Option("10 times", "10"),
  );
}

/** @param {View} view */
export function showStatus({ status }) {
  const wrong = status.wrong.reduce((sum, n) => sum + n, 0);
  const settled = status.messages ? `✓ Settled in ${duration(status.took)}` : "✓ Every table is right";
  set(part("verdict"), { class: wrong ? "wrong" : "settled" }, wrong ? `≠ ${count(wrong, "route")} wrong` : settled);
  const figures = [count(status.messages, "message"), count(status.bytes, "byte"), count(status.loops, "loop")];
  set(part("figures"), {}, status.messages ? figures.join(", ") : "No route has changed since.");
  set(part("clock"), {}, `${status.time.toFixed(3)} s`);
  set(part("play"), {}, status.speed ? "Pause" : "Play");
}

/**
 * @param {View} view
 * @param {Choice} choice
 */
export function showRouter({ network, wiring, table, neighbors, trace }, choice) {
  /** @param {number} i */
  const nameOf = (i) => network.routers[i].name;
  /** @type {(className: string, ...cells: string[]) => HTMLElement} */
  const row = (className, ...cells) => html("tr", className, ...cells.map((cell) => html("td", "", cell)));
  for (const id of ["router-details", "power", "aim"]) part(id).hidden = choice.router < 0;
  set(part("power"), {}, wiring.states[choice.router] === "killed" ? "Start" : "Kill");
  set(part("path"), {}, (trace.path ?? []).map(nameOf).join(" → ") + (trace.path && !trace.arrived ? ", and no further" : ""));
  part("neighbors").replaceChildren(
    ...(neighbors?.map((n) => row(n.up ? "" : "wrong", n.name, n.weight, `${n.up ? "up" : "silent"}, ${n.kind}`)) ?? [row("", "(the lab is busy)")]),
  );
  const rows = (table?.entries ?? []).flatMap(({ cost, via, should, looping }, i) => {
    const hops = `${via?.map(nameOf).join(", ") ?? (cost ? "not told" : "none")}${looping ? " ↻ loop" : ""}${should ? ` ≠ should be ${should}` : ""}`;
    return cost || should ? [row(looping ? "loop" : should ? "wrong" : "", nameOf(i), cost ?? "", hops)] : [];
  });
  part("table").replaceChildren(...rows);
}

/**
 * @param {View} view
 * @param {Choice} choice
 */
export function showLinks({ network: { routers }, wiring: { links } }, choice) {
  const options = () => links.map((link) => new Option(`${routers[link.a].name} – ${routers[link.b].name}`, keyOf(link)));
  if (menu("link").length !== links.length + 1) menu("link").replaceChildren(new Option("none", ""), ...options());
  menu("link").value = choice.link;
  const link = links.find((one) => keyOf(one) === choice.link);
  part("sever").hidden = part("weigh").hidden = !link;
  if (!link) return;
  set(part("sever"), {}, link.state === "cut" ? "Mend" : "Cut");
  if (part("weigh").contains(document.activeElement)) return;
  find("weight", HTMLInputElement).value = link.weight;
  find("back", HTMLInputElement).value = link.back === link.weight ? "" : link.back;
}

/** @param {View} view */
export function showChanges({ network, changes, toward }) {
  set(part("changes-title"), {}, toward ? `Route changes toward ${network.routers[toward.router].name}` : "Route changes");
  part("changes").replaceChildren(...changes.map(({ time, text, loop }) => html("li", loop ? "loop" : "", html("time", "", time.toFixed(3)), text)));
}
