// What sets a directed, two-mode, signed or layered graph apart.

const directed = graph.kinds.includes("directed");
const signed = graph.kinds.includes("signed");
const REPELLING = { stroke: RED, "stroke-dasharray": "5 4" };

/** The further columns of the table of clusters. */
const KIND_COLUMNS = [
  graph.sides && ["first", "Side 1"], graph.sides && ["second", "Side 2"],
  directed && ["leaving", "Out"], directed && ["entering", "In"],
  signed && ["strife", "Negative inside"], signed && ["repulsion", "Negative cut"],
].filter(Boolean);

function kindFacts() {
  return [
    graph.sides && ["Side 1", number(graph.sides[0])],
    graph.sides && ["Side 2", number(graph.sides[1])],
    directed && ["Arcs", number(graph.arcs + graph.loops)],
    signed && ["Negative edges", number(graph.negativeEdges)],
    graph.layers && ["Layers", number(graph.layerCount)],
  ];
}

/** The head of an arrow from `a` whose tip is a distance short of `b`. */
function arrowHead(a, b, distance, size, paint) {
  const angle = Math.atan2(b.y - a.y, b.x - a.x);
  const back = (from, length, turn) =>
    [from[0] - length * Math.cos(angle + turn), from[1] - length * Math.sin(angle + turn)];
  const tip = back([b.x, b.y], distance, 0);
  return polyline([back(tip, size, 0.4), tip, back(tip, size, -0.4)], "none", paint);
}

/** The largest clusters against the layers. Copies are counted; else weights are shared out. */
function drawLayers(width) {
  const view = state.view;
  const rows = tuples(view.byLayer, graph.layers.length);
  const totals = rows.pop();
  const names = [...view.clusters.slice(0, rows.length - 1).map(({ label }) => label), "All"]
    .map((name) => clipped(name, Math.min(110, width / 5)));
  const valueAt = (row, layer) => (graph.coupled ? row[layer] : row[layer] / (totals[layer] || 1));
  const shown = graph.coupled ? number : percent;
  const most = extent(rows.slice(0, -1).flatMap((row) => row.map((_, at) => valueAt(row, at))))[1];
  const left = 34 + Math.max(...names.map((name) => textWidth(name)));
  const cell = Math.min((width - left - 4) / graph.layers.length, 110);
  const headings = graph.layers.map((name) => clipped(name, 100));
  const longest = Math.max(...headings.map((name) => textWidth(name)));
  const upright = longest > cell - 4;
  const top = upright ? longest + 12 : 22;
  const cells = rows.map((row, rank) => row.map((_, layer) => {
    const value = valueAt(row, layer);
    const all = rank === rows.length - 1;
    const [x, y] = [left + layer * cell, top + 20 * rank];
    const words = shown(value);
    return svg("g", {}, svg("title", {}, `${names[rank]} in ${graph.layers[layer]}: ${words}`),
      svg("rect", { x, y, width: 0.97 * cell, height: 19,
        fill: all || value === 0 ? "#f4f6f9" : rampColour(value / most) }),
      value > 0 && textWidth(words, 11) < cell - 3 && text(x + cell / 2, y + 10, words,
        { "font-size": 11, fill: !all && value / most > 0.6 ? "#fff" : INK }));
  }));
  return {
    title: titled("Clusters by layer", view),
    height: top + 20 * rows.length + 4,
    parts: [svg("g", { "text-anchor": "middle" }, cells),
      headings.map((name, layer) => layer % Math.ceil(13 / cell) === 0 && text(0, 0, name, {
        "text-anchor": upright ? "start" : "middle",
        transform: `translate(${(left + (layer + 0.5) * cell).toFixed(1)} ` +
          (upright ? `${(top - 5).toFixed(1)}) rotate(-90)` : "10)") })),
      names.map((name, rank) =>
        text(left - 7, top + 20 * rank + 10, name, { "text-anchor": "end" })),
      text(0, 0, "Cluster", { "font-size": 13, "text-anchor": "middle",
        transform: `translate(8 ${(top + 10 * rows.length).toFixed(1)}) rotate(-90)` })],
    caption: (graph.coupled ? "The nodes that each cluster has in each layer." :
      "The share of each layer\u2019s weight that lies inside each cluster.") +
      (rows.length - 1 < view.count ? ` Only the ${rows.length - 1} largest have a row.` : "") +
      (graph.layers.length < graph.layerCount ?
        ` Only the first ${graph.layers.length} layers are shown.` : ""),
  };
}
