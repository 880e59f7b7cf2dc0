// How large things are drawn, and where each label goes. Labels with no room are left out.

import { rem, textWidth } from "./dom.js";
import { Space } from "./space.js";
import { clamp, most, shortened } from "./util.js";

const LONGEST_NAME = 18;
const FEW = 16; // routers; up to here, every router has its label however tight it is
const ROOM = 0.12; // the most crowding that an optional label puts up with
// Above, below, right, left, and then the corners.
const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];

export function makeGeometry({ run, routes, router }, camera) {
  const unit = rem();
  const names = run.names.map((name) => shortened(name, LONGEST_NAME));
  const few = names.length <= FEW;
  const [width] = camera.size;
  const margins = few ? [Math.min(4.5 * unit, width / 9), 3.7 * unit] : [2 * unit, 1.3 * unit];
  const points = camera.project(run.positions, margins);
  const gap = typicalGap(run, points);

  const widestName = most(names.map((name) => textWidth(name, 1)));
  const roomy = clamp(gap * 0.21, 0, 1.55 * unit);
  const nameSize = Math.min(roomy * 1.05, (roomy * 1.55) / widestName);
  const namesInside = nameSize >= 0.72 * unit;
  const geometry = {
    points, names, namesInside, nameSize, gap,
    radius: namesInside ? roomy : clamp(gap * 0.13, 2.5, 0.7 * unit),
    stroke: clamp(gap / 45, 1, 0.2 * unit),
    font: clamp(gap * 0.11, 0.78 * unit, (namesInside ? 1.25 : 0.9) * unit),
  };

  const space = new Space(camera.size);
  const size = 2 * geometry.radius + 2;
  for (const [x, y] of points) space.take({ x, y, width: size, height: size }, 3);
  if (gap > 20) {
    for (const { ends } of run.links) space.takeLine(points[ends[0]], points[ends[1]], 8, few ? 0.8 : 0.25);
  }
  geometry.labels = placeLabels(geometry, space, routes, router, few);
  geometry.linkLabels = placeLinkLabels(geometry, space, run, few);
  return geometry;
}

/** The length of a shortish link, on the screen. */
function typicalGap(run, points) {
  const lengths = run.links.map(({ ends: [a, b] }) => distance(points[a], points[b]));
  return lengths.sort((a, b) => a - b)[Math.floor(lengths.length / 3)] ?? 200;
}

export const distance = ([x, y], [toX, toY]) => Math.hypot(toX - x, toY - y);

/** A transform whose x runs from one point towards another. */
export function along([x, y], [toX, toY]) {
  return `translate(${x} ${y}) rotate(${(Math.atan2(toY - y, toX - x) * 180) / Math.PI})`;
}

export const pillWidth = (text, font) => Math.max(textWidth(text, font) + font * 0.8, font * 1.7);

/** Each label has room for the widest value that it will ever hold, so that none moves. */
function placeLabels({ points, names, namesInside, radius, font, gap }, space, routes, chosen, few) {
  const labels = new Map();
  const busy = (router) => routes.rowsOf.get(router)?.length ?? 0;
  const others = gap > 20 ? [...points.keys()].sort((a, b) => busy(b) - busy(a)) : [];
  for (const router of new Set([routes.target, chosen, ...others])) {
    const needed = few || router === routes.target || router === chosen;
    const held = (routes.rowsOf.get(router) ?? []).map((row) => routes.rows.value[row]);
    const texts = [...new Set([routes.unreachable, ...held])].map((value) => routes.text(value));
    const valued = router !== routes.target;
    const place = (named, valued) => {
      const nameWidth = named ? textWidth(names[router], font) : 0;
      const width = Math.max(nameWidth, valued ? most(texts.map((text) => pillWidth(text, font))) : 0) + 4;
      const height = font * ((named ? 1.25 : 0) + (valued ? 1.5 : 0)) + 2;
      const boxes = SIDES.map(([across, down]) => {
        const reach = (radius + font * 0.4) * (across && down ? 0.7 : 1);
        const [x, y] = points[router];
        return { x: x + across * (reach + width / 2), y: y + down * (reach + height / 2), width, height, across };
      });
      return { ...space.best(boxes), named, valued };
    };
    if (namesInside && !valued) continue;
    let label = place(!namesInside, valued);
    if (!needed && label.crowding > ROOM && !namesInside) label = place(true, false);
    if (!needed && label.crowding > ROOM) continue;
    space.take(label, 4);
    labels.set(router, label);
  }
  return labels;
}

function placeLinkLabels({ points, radius, font, gap }, space, run, few) {
  const labels = new Map();
  const versions = [...new Set(run.phases.map((phase) => phase.links))];
  const alike = versions.every((links) => links.every((link) => link.text === "1"));
  if (gap < 50 || (alike && !few)) return labels;
  run.links.forEach(({ ends }, number) => {
    const [from, to] = ends.map((router) => points[router]);
    const width = most(versions.map((links) => textWidth(links[number].text, font * 0.8))) + font * 0.5;
    const height = font * 1.1;
    const [across, down] = [0, 1].map((axis) => Math.abs(to[axis] - from[axis]) / distance(from, to));
    const covers = Math.min(width / across, height / down);
    if (!(distance(from, to) - 2 * radius > covers * (few ? 1.8 : 3))) return;
    const boxes = [0.5, 0.42, 0.58].map((part) => ({
      x: from[0] + (to[0] - from[0]) * part, y: from[1] + (to[1] - from[1]) * part, width, height,
    }));
    const label = space.best(boxes);
    if (label.crowding > (few ? 0.85 : 0.3)) return; // Its own link is always under it.
    space.take(label, 4);
    labels.set(number, label);
  });
  return labels;
}
