// Elements, numbers, colours, axes and figures. Text only ever enters the page as a text node.

const INK = "#1c2430";
const MUTED = "#566070";
const RULE = "#dde1e7";
const GREY = "#b9bfc9";
const BLUE = "#0072b2";
const RED = "#b2182b";
const ORANGE = "#d55e00";
// Okabe and Ito's colours and two of Paul Tol's, which colour-blind readers can tell apart.
const PALETTE = [BLUE, "#e69f00", "#009e73", "#cc79a7", "#56b4e9", ORANGE, "#332288", "#f0e442",
  "#882255"];
// ColorBrewer's YlGnBu, whose lightness falls steadily.
const RAMP = ["#ffffd9", "#edf8b1", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8",
  "#253494", "#081d58"];
const FONT = "Helvetica, Arial, sans-serif";

const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) {
      element.addEventListener(name.slice(2), value);
    } else if (value !== undefined) {
      element.setAttribute(name, typeof value === "number" ? +value.toFixed(2) : value);
    }
  }
  for (const child of children.flat(4).filter((item) => item || item === 0)) {
    element.append(child);
  }
  return element;
}

function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function replace(element, ...children) {
  element.textContent = "";
  return fill(element, {}, children);
}

function button(words, onclick) {
  return html("button", { type: "button", class: "plain", onclick }, words);
}

function number(value, digits = 3) {
  if (value === null || value === undefined) {
    return "\u2013";
  }
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) {
    return value.toExponential(digits - 2);
  }
  return Number.isInteger(value) || size >= 10 ** digits ?
    Math.round(value).toLocaleString("en-US") : value.toPrecision(digits);
}

function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

function percent(share) {
  const value = 100 * share;
  return value > 99 && value < 100 ? "over 99%" :
    `${value < 10 ? +value.toPrecision(2) : Math.round(value)}%`;
}

const ruler = document.createElement("canvas").getContext("2d");

function textWidth(words, size = 12) {
  ruler.font = `${size}px ${FONT}`;
  return ruler.measureText(words).width;
}

/** Cuts words down to a width; from the front if their end tells more, as that of a path does. */
function clipped(words, width, fromFront = false) {
  const letters = [...words];
  let kept = words;
  while (letters.length > 1 && textWidth(kept) > width) {
    letters.splice(fromFront ? 0 : -1, 1);
    kept = fromFront ? `\u2026${letters.join("")}` : `${letters.join("")}\u2026`;
  }
  return kept;
}

function text(x, y, words, attributes = {}) {
  return svg("text", { x, y: y + 4, fill: INK, ...attributes }, words);
}

/** Text with a white edge, as two elements, which every drawing program understands. */
function haloText(x, y, words, attributes = {}) {
  return svg("g", { "pointer-events": "none", ...attributes },
    text(x, y, words, { fill: "#fff", stroke: "#fff", "stroke-width": 3, "stroke-opacity": 0.9,
      "stroke-linejoin": "round", "aria-hidden": "true" }),
    text(x, y, words));
}

function line(x1, y1, x2, y2, stroke, attributes = {}) {
  return svg("line", { x1, y1, x2, y2, stroke, ...attributes });
}

function polyline(points, stroke, attributes = {}) {
  return svg("polyline", { points: points.flat().map((value) => value.toFixed(1)).join(" "),
    fill: "none", stroke, ...attributes });
}

function rampColour(share) {
  const place = Math.min(Math.max(share, 0), 1) * (RAMP.length - 1);
  const low = Math.min(Math.floor(place), RAMP.length - 2);
  const channel = (colour, at) => parseInt(colour.slice(at, at + 2), 16);
  const mixed = [1, 3, 5].map((at) => Math.round(channel(RAMP[low], at) * (1 - place + low) +
    channel(RAMP[low + 1], at) * (place - low)));
  return `rgb(${mixed.join(",")})`;
}

const MARKERS = [null, [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
  [[0, -1.3], [1.2, 0.8], [-1.2, 0.8]], [[0, -1.25], [1.25, 0], [0, 1.25], [-1.25, 0]]];

/** A colour for each of the first ranks, and the colours again in other shapes for the next. */
function marker(x, y, radius, rank, attributes = {}) {
  const known = rank < PALETTE.length * MARKERS.length;
  const corners = known && MARKERS[Math.floor(rank / PALETTE.length)];
  const paint = { fill: known ? PALETTE[rank % PALETTE.length] : GREY, stroke: "#fff",
    ...attributes };
  return corners ?
    svg("polygon", { points: corners.map(([dx, dy]) =>
      `${(x + dx * radius).toFixed(1)},${(y + dy * radius).toFixed(1)}`).join(" "), ...paint }) :
    svg("circle", { cx: x, cy: y, r: radius, ...paint });
}

/** Scales are functions from a value to a position, with `ticks` of [value, label]. */
function linearScale(low, high, from, to) {
  const scale = (value) => from + ((value - low) / (high - low)) * (to - from);
  const rough = (high - low) / Math.max(2, Math.abs(to - from) / 75);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.8);
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high + step / 1e6; count++) {
    const value = +(count * step).toPrecision(12);
    ticks.push([value, value >= 1e6 ? `${value / 1e6}M` :
      value >= 1e3 && high >= 1e4 ? `${value / 1e3}k` : `${value}`]);
  }
  return Object.assign(scale, { from, to, ticks });
}

function logLabel(factor, power) {
  if (power >= -3 && power <= 4) {
    return Number(`${factor}e${power}`).toLocaleString("en-US", { maximumFractionDigits: 3 });
  }
  const raised = [...`${power}`].map((digit) =>
    "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079"[digit] || "\u207b");
  return `${factor > 1 ? `${factor}\u00d7` : ""}10${raised.join("")}`;
}

function logScale(low, high, from, to) {
  const start = Math.log10(low);
  const span = Math.log10(high) - start || 1;
  const scale = (value) => from + ((Math.log10(value) - start) / span) * (to - from);
  const decade = Math.abs(to - from) / span;
  const stride = Math.ceil(45 / decade);
  const factors = decade > 450 ? [1, 2, 3, 5, 7] : decade > 125 ? [1, 2, 5] : [1];
  const ticks = [];
  for (let power = Math.floor(start / stride) * stride; power <= start + span; power += stride) {
    for (const factor of factors) {
      const value = Number(`${factor}e${power}`);
      if (value >= low && value <= high) {
        ticks.push([value, logLabel(factor, power)]);
      }
    }
  }
  return Object.assign(scale, { from, to, ticks });
}

/** `grid` is how far the grid's lines reach across the plot. */
function bottomAxis(scale, y, title, grid = 0) {
  return svg("g", { "text-anchor": "middle" },
    scale.ticks.map(([value, label]) => [
      grid > 0 && line(scale(value), y, scale(value), y - grid, "#edf0f3"),
      line(scale(value), y, scale(value), y + 4, MUTED),
      text(scale(value), y + 14, label, { fill: MUTED })]),
    line(scale.from, y, scale.to, y, MUTED),
    text((scale.from + scale.to) / 2, y + 34, title, { "font-size": 13 }));
}

function leftAxis(scale, x, title, grid = 0) {
  const middle = (scale.from + scale.to) / 2;
  return svg("g", { "text-anchor": "end" },
    scale.ticks.map(([value, label]) => [
      grid > 0 && line(x, scale(value), x + grid, scale(value), "#edf0f3"),
      line(x - 4, scale(value), x, scale(value), MUTED),
      text(x - 7, scale(value), label, { fill: MUTED })]),
    line(x, scale.from, x, scale.to, MUTED),
    text(0, 0, title, { "font-size": 13, "text-anchor": "middle",
      transform: `translate(8 ${middle.toFixed(1)}) rotate(-90)` }));
}

const MARGIN = { left: 62, right: 16, top: 10, bottom: 46 };

function axes(x, y, xTitle, yTitle) {
  return [leftAxis(y, x.from, yTitle, x.to - x.from),
    bottomAxis(x, y.from, xTitle, Math.abs(y.to - y.from))];
}

/** A bar of the colours along a scale, 46 high with its title. */
function colourBar(scale, y, title, colourAt = rampColour) {
  const steps = 32;
  const step = (scale.to - scale.from) / steps;
  return svg("g", { "text-anchor": "middle", "font-size": 11 },
    text((scale.from + scale.to) / 2, y + 6, title),
    Array.from({ length: steps }, (_, at) => svg("rect", { x: scale.from + at * step, y: y + 16,
      width: step + 0.5, height: 10, fill: colourAt(at / (steps - 1)) })),
    scale.ticks.map(([value, label]) => [line(scale(value), y + 26, scale(value), y + 29, MUTED),
      text(scale(value), y + 37, label, { fill: MUTED })]));
}

/** Returns a function that takes the first of some boxes that is free and inside the figure. */
function boxKeeper(width, height) {
  const taken = [];
  return (choices) => {
    const box = choices.find(({ x, y, w, h }) =>
      x - w / 2 >= 0 && x + w / 2 <= width && y - h / 2 >= 0 && y + h / 2 <= height &&
      taken.every((other) => Math.abs(other.x - x) >= (other.w + w) / 2 ||
        Math.abs(other.y - y) >= (other.h + h) / 2));
    if (box) {
      taken.push(box);
    }
    return box;
  };
}

/** Boxes for a label beside a marker. */
function boxesAround(x, y, radius, words, size = 12) {
  const w = textWidth(words, size) + 3;
  const h = size + 1;
  return [[1, 0], [-1, 0], [0, -1], [0, 1], [0.9, -0.9], [0.9, 0.9], [-0.9, -0.9], [-0.9, 0.9]]
    .map(([dx, dy]) =>
      ({ x: x + dx * (radius + w / 2 + 1), y: y + dy * (radius + h / 2 + 1), w, h }));
}

function saveFigure(picture, name) {
  const copy = picture.cloneNode(true);
  copy.querySelectorAll(".screen-only").forEach((element) => element.remove());
  // XML cannot hold control characters, which names can.
  const source = new XMLSerializer().serializeToString(copy)
    .replace(/[^\t\n\r -\ufffd]/g, "\ufffd");
  const href = URL.createObjectURL(new Blob([source], { type: "image/svg+xml" }));
  html("a", { href, download: `${name}.svg` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** Draws a figure at the width it has, so that its text is legible on any screen. `draw` gives
 * its `title`, `height`, `parts` and `caption`, and perhaps `actions`; or only a caption. */
function showFigure(id, draw) {
  const figure = byId(id);
  const width = Math.max(280, figure.clientWidth);
  const { title, height, parts, caption, actions } = draw(width);
  const picture = parts && svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`,
    role: "group", "aria-label": title, "font-family": FONT, "font-size": 12 },
  svg("rect", { width, height, fill: "#fff" }), parts);
  const save = picture && button("Save as SVG", () => saveFigure(picture, id));
  replace(figure, picture, html("figcaption", {},
    html("span", {}, title && html("strong", {}, `${title}. `), caption), save, actions));
}
