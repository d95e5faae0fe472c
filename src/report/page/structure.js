// The adjacency matrix, and the sizes of the clusters.

const SHADES = 31;
const shadeColour = (share) => rampColour(0.14 + 0.86 * share);
const redColour = (share) => `hsl(353, 76%, ${Math.round(80 - 50 * share)}%)`;

/** One path for each shade, in units of a cell, with equal neighbours in a row as one box. */
function matrixPaths({ shades, range }, bins) {
  const paths = new Array(2 * SHADES + 1).fill("");
  tuples(unpack(shades), bins).forEach((cells, row) => {
    for (let start = 0, end = 0; start < bins; start = end) {
      while (end < bins && cells[end] === cells[start]) {
        end++;
      }
      paths[cells[start]] += `M${start} ${row}h${end - start}v1H${start}z`;
    }
  });
  return paths.map((d, shade) => shade > 0 && d && svg("path", { d,
    fill: (shade > SHADES ? redColour : shadeColour)(
      range[0] < range[1] ? ((shade - 1) % SHADES) / (SHADES - 1) : 0.8) }));
}

function drawMatrix(width) {
  const { matrix, clusters } = state.view;
  const { rows, columns = rows, range: [least, most] } = matrix;
  const side = Math.min(width - MARGIN.left - MARGIN.right, 480);
  const top = 22;
  const x = linearScale(0, columns.nodes, MARGIN.left, MARGIN.left + side);
  const y = linearScale(0, rows.nodes, top, top + side);
  const claim = boxKeeper(width, top);
  const blocks = clusters.map(({ rank, label }) => {
    const [[left, length], [upper, depth]] = [[x, columns], [y, rows]].map(([scale, { ends }]) =>
      [scale(ends[rank - 1] || 0), scale(ends[rank]) - scale(ends[rank - 1] || 0)]);
    const words = length >= 6 && clipped(label, Math.max(length, 24));
    const box = words && claim([{ x: left + length / 2, y: 11, w: textWidth(words) + 5, h: 12 }]);
    return length + depth >= 12 && [
      svg("rect", { x: left, y: upper, width: length, height: depth, fill: "none",
        stroke: signed ? INK : ORANGE, "stroke-width": 0.8 }),
      box && text(box.x, box.y, words, { "text-anchor": "middle", "font-size": 11 })];
  });
  const perCell = Math.max(rows.nodes / rows.bins, columns.nodes / columns.bins);
  const meaning = perCell === 1 ? "Weight" :
    graph.weighted ? "Mean weight of a pair of nodes" : "Share of node pairs that are edges";
  const titles = matrix.columns ? ["Side 1", "Side 2"] :
    directed ? ["Sources", "Targets"] : ["Nodes", "Nodes"];
  const bottom = top + side + MARGIN.bottom;
  const shaded = least < most && most > 0;
  return {
    title: titled("Adjacency matrix", state.view),
    height: bottom + (shaded ? 48 : 0),
    parts: [
      svg("g", { "shape-rendering": "crispEdges",
        transform: `translate(${x.from} ${top}) ` +
          `scale(${side / columns.bins} ${side / rows.bins})` },
      matrixPaths(matrix, columns.bins)),
      svg("rect", { x: x.from, y: top, width: side, height: side, fill: "none", stroke: RULE }),
      blocks,
      leftAxis(y, x.from, `${titles[0]}, by cluster`),
      bottomAxis(x, top + side, `${titles[1]}, by cluster`),
      shaded && colourBar(logScale(least, most, x.from + side * 0.15, x.to - side * 0.15),
        bottom + 2, meaning, shadeColour),
    ],
    caption: "Good clusters are dark boxes on the diagonal. They go by falling size" +
      (perCell > 1 ? `. A line holds up to ${number(Math.ceil(perCell))} nodes, drawn at random ` +
        "from their cluster." : ", and their nodes by falling degree.") +
      (signed ? " Red is negative, on the same scale." : ""),
  };
}

/** The size of the cluster that holds the middle one of all `weight(size)` items. */
function medianSize(sizes, weight) {
  let left = sum(sizes.map(([size, count]) => count * weight(size))) / 2;
  return sizes.find(([size, count]) => (left -= count * weight(size)) <= 0)[0];
}

/** Few clusters are bars. Many are a curve on log scales, with the other partitions in grey. */
function sizeMarks(view, width, bottom) {
  const largest = view.sizes[0][0];
  if (view.count <= 30) {
    const y = linearScale(0, largest * 1.05, bottom, MARGIN.top);
    const step = (width - MARGIN.left - MARGIN.right) / view.count;
    const x = Object.assign((rank) => MARGIN.left + (rank + 0.5) * step,
      { from: MARGIN.left, to: width - MARGIN.right });
    const stride = Math.ceil(19 / step);
    x.ticks = view.clusters.filter(({ rank }) => rank % stride === 0)
      .map(({ rank, label }) => [rank, clipped(label, step * stride - 2)]);
    y.ticks = y.ticks.filter(([value]) => Number.isInteger(value));
    const bar = Math.min(0.76 * step, 70);
    return [leftAxis(y, x.from, "Nodes in the cluster", x.to - x.from),
      view.clusters.map(({ rank, size }) => svg("rect", { x: x(rank) - bar / 2, y: y(size),
        width: bar, height: bottom - y(size), fill: BLUE })),
      bottomAxis(x, bottom, "Cluster")];
  }
  const x = logScale(1, Math.max(...views.map((own) => own.count + 1)), MARGIN.left,
    width - MARGIN.right);
  const y = logScale(0.8, 1.3 * Math.max(...views.map((own) => own.sizes[0][0])), bottom,
    MARGIN.top);
  const curve = (own, colour, thickness) => {
    let rank = 1;
    return polyline(own.sizes.flatMap(([size, count]) =>
      [[x(rank), y(size)], [x((rank += count)), y(size)]]), colour, { "stroke-width": thickness });
  };
  const claim = boxKeeper(width, bottom);
  const names = views.length > 1 && [view, ...views.filter((own) => own !== view)].map((own) => {
    const words = clipped(own.name, 150, true);
    const w = textWidth(words);
    const box = claim([-9, 10].map((shift) =>
      ({ x: x.from + 6 + w / 2, y: y(own.sizes[0][0]) + shift, w, h: 13 })));
    return box && haloText(x.from + 6, box.y, words,
      { "font-weight": own === view ? "bold" : undefined });
  });
  return [axes(x, y, "Clusters, from the largest down", "Nodes in the cluster"),
    views.map((own) => own !== view && curve(own, GREY, 1.3)), curve(view, BLUE, 2.2), names];
}

function drawSizes(width) {
  const view = state.view;
  const height = Math.round(Math.min(width * 0.85, 460));
  return {
    title: titled("Cluster sizes", view),
    height,
    parts: sizeMarks(view, width, height - MARGIN.bottom),
    caption: `The median cluster has ${counted(medianSize(view.sizes, () => 1), "node")}. ` +
      `Half of the ${view.overlaps ? "memberships" : "nodes"} are in clusters of ` +
      `${number(medianSize(view.sizes, (size) => size))} or more.`,
  };
}
