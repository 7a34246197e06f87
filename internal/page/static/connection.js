/** @import {Choice, View} from "./types.js" */
import { part, set } from "./dom.js";

const retryPause = 1000;

/** @type {EventSource | undefined} */
let source;
let retry = 0;

/**
 * Follows the lab, in place of any earlier choice. The first frame is whole, and the others have what changed.
 * @param {Choice} choice
 * @param {(frame: Partial<View>) => void} show
 */
export function follow(choice, show) {
  source?.close();
  clearTimeout(retry);
  // A browser has six connections to a host, so a tab that is not seen gives up its own.
  document.onvisibilitychange = () => follow(choice, show);
  if (document.hidden) return;
  source = new EventSource(`events?router=${choice.router}&destination=${choice.destination}`);
  source.onmessage = (event) => {
    part("gone").hidden = true;
    show(JSON.parse(event.data));
  };
  source.onerror = async () => {
    source?.close();
    retry = setTimeout(follow, retryPause, choice, show);
    const reply = await fetch("icon.svg").catch(() => undefined);
    const why = reply && !reply.ok ? `The lab refuses: ${await reply.text()}` : "The lab is gone, or has too many pages. Trying again…";
    set(part("gone"), {}, why);
    part("gone").hidden = source?.readyState === EventSource.OPEN;
  };
}

/**
 * Runs a command of the lab's shell, and shows it.
 * @param {string[]} words
 */
export async function run(...words) {
  const footer = part("command");
  set(footer, { class: "" }, `lab> ${words.join(" ")} …`);
  try {
    const reply = await fetch("command", { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(words) });
    if (!reply.ok) throw new Error(await reply.text());
    /** @type {{line: string, error?: string}} */
    const { line, error } = await reply.json();
    set(footer, { class: error ? "failed" : "" }, error ? `lab> ${line} ✗ ${error}` : `lab> ${line}`);
  } catch (error) {
    set(footer, { class: "failed" }, `lab> ${words.join(" ")} ✗ ${error}`);
  }
}
