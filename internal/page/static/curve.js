/** @import {Link, Path, Scene} from "./types.js" */

/** @param {Link | Path} link */
export const keyOf = (link) => `${link.a}-${link.b}`;

/** @param {Path} path */
export const outline = ({ start, control, end }) => `M${start.x} ${start.y}Q${control.x} ${control.y} ${end.x} ${end.y}`;

/** @type {WeakMap<Scene, Map<string, Path>>} */
const indexes = new WeakMap();

/**
 * Finds the link between two routers, given in either order.
 * @param {Scene} scene
 * @param {number} one
 * @param {number} other
 */
export function pathBetween(scene, one, other) {
  const index = indexes.get(scene) ?? new Map(scene.links.flatMap((path) => (path ? [[keyOf(path), path]] : [])));
  indexes.set(scene, index);
  return index.get(`${Math.min(one, other)}-${Math.max(one, other)}`);
}

/**
 * The point that lies a share of the way from a router along a path, and the unit vector of the heading there.
 * @param {Path} path
 * @param {number} from
 * @param {number} share
 */
export function along(path, from, share) {
  const [p, c, q] = from === path.a ? [path.start, path.control, path.end] : [path.end, path.control, path.start];
  const [t, u] = [share, 1 - share];
  const [dx, dy] = [u * (c.x - p.x) + t * (q.x - c.x), u * (c.y - p.y) + t * (q.y - c.y)];
  const speed = Math.hypot(dx, dy) || 1;
  return { x: u * u * p.x + 2 * t * u * c.x + t * t * q.x, y: u * u * p.y + 2 * t * u * c.y + t * t * q.y, dx: dx / speed, dy: dy / speed };
}

/** @param {Path} path */
export const spanOf = ({ start, end }) => Math.hypot(end.x - start.x, end.y - start.y) || 1;
