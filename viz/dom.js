// Making elements. Text only ever goes in as text nodes, so a name can never become markup.

export const byId = (id) => document.getElementById(id);

export function html(tag, attributes = {}, ...children) {
  return fill(set(document.createElement(tag), attributes), ...children);
}

export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return fill(set(element, attributes), ...children);
}

/** Replace an element's children. Lists are flattened, and empty places left out. */
export function fill(element, ...children) {
  const present = children.flat(3).filter((child) => child || child === 0);
  const fragment = document.createDocumentFragment();
  for (const child of present) fragment.append(child);
  element.replaceChildren(fragment);
  return element;
}

/** Set attributes, and listeners such as `onclick`. What is already so is not touched. */
export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else if (value === false || value === undefined) element.removeAttribute(name);
    else if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
  }
  return element;
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** `classes("link", { failed: true, chosen: false })` is "link failed". */
export function classes(always, when) {
  return [always, ...Object.keys(when).filter((name) => when[name])].join(" ");
}

export function choices(select, pairs, chosen) {
  fill(
    select,
    pairs.map(([value, text]) => html("option", { value }, text)),
  );
  select.value = chosen;
}

/** `draw`, but skipped while its arguments are the ones that it last had. */
export function lazily(draw) {
  let last = [];
  return (...now) => {
    if (now.length === last.length && now.every((value, at) => value === last[at])) return;
    last = now;
    draw(...now);
  };
}

/** The page's unit of length, in pixels. It grows with the screen. */
export const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `600 100px ${getComputedStyle(document.body).fontFamily}`;
const widths = new Map();

export function textWidth(text, size) {
  // On the page, every digit is as wide as a zero.
  const shape = text.replace(/\d/g, "0");
  if (!widths.has(shape)) widths.set(shape, ruler.measureText(shape).width / 100);
  return widths.get(shape) * size;
}
