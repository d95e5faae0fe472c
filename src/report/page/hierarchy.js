// The tree: its top, and its number of clusters at each resolution.

function drawDendrogram(width) {
  const { branches, speck } = report.tree;
  const tips = branches.filter((branch) => !branch.child);
  const heights = branches.map((branch) => branch.height).filter((height) => height > 0);
  if (heights.length === 0) {
    return { caption: "The tree has no merge at a height that can be drawn." };
  }
  const [low, high] = extent(heights);
  const apart = branches.some((branch) => branch.height === null);
  const labelOf = (tip) => clipped(tip.name, Math.min(150, width * 0.28));
  const room = 14 + Math.max(...tips.map((tip) =>
    textWidth(`${labelOf(tip)} (${number(tip.size)})`)));
  const x = logScale(low / 1.3, high * 1.1, width - room, apart ? 34 : 14);
  const rowHeight = tips.length > 16 ? 16 : 22;
  const parts = [];
  let row = 0;
  const place = (branch) => {
    if (!branch.child) {
      const y = 12 + rowHeight * row++;
      parts.push(svg("text", { x: x.from + 5, y: y + 4, fill: INK }, labelOf(branch),
        svg("tspan", { fill: MUTED }, ` (${number(branch.size)})`)));
      return [x.from, y];
    }
    const [a, b] = branches.slice(branch.child, branch.child + 2)
      .sort((first, second) => second.size - first.size).map(place);
    const joint = branch.height === null ? 10 : Math.min(x(branch.height), x.from);
    parts.push(polyline([a, [joint, a[1]], [joint, b[1]], b], branch.height === null ? GREY : BLUE,
      { "stroke-width": 1.5, "stroke-dasharray": branch.height === null ? "3 3" : undefined }));
    return [joint, (a[1] + b[1]) / 2];
  };
  place(branches[0]);
  const bottom = 10 + rowHeight * tips.length;
  const hidden = graph.nodes - sum(tips.map((tip) => tip.size));
  return {
    title: "Top of the dendrogram",
    height: bottom + MARGIN.bottom,
    parts: [bottomAxis(x, bottom, "Height of the merge", bottom - 4), parts],
    caption: "Each branch shows its node of highest degree, and its size. " +
      (apart ? "Dashed lines join components. " : "") +
      (hidden > 0 ? `Side branches and components of under ${number(speck)} nodes are left ` +
        `out: ${percent(hidden / graph.nodes)} of the nodes.` : ""),
  };
}

function drawResolution(width) {
  const steps = tuples(report.tree.steps, 2).map(([clusters, height]) => [clusters, 1 / height])
    .filter(([, resolution]) => Number.isFinite(resolution));
  if (steps.length === 0) {
    return { caption: "The tree has no merge at a finite resolution." };
  }
  const height = Math.round(Math.min(width * 0.9, 460));
  const [low, high] = [steps[0][1] / 1.6, steps[steps.length - 1][1] * 1.6];
  const x = logScale(low, high, MARGIN.left, width - MARGIN.right);
  const y = logScale(steps[0][0] * 0.8, graph.nodes * 1.3, height - MARGIN.bottom, MARGIN.top);
  const points = [[x.from, y(steps[0][0])], ...steps.flatMap(([clusters, resolution], at) => [
    [x(resolution), y(clusters)],
    [x(resolution), y(at + 1 < steps.length ? steps[at + 1][0] : graph.nodes)]]),
  [x.to, y(graph.nodes)]];
  const claim = boxKeeper(width, y.from);
  const marks = tuples(report.tree.levels, 3).map(([clusters, below, above]) => {
    const [start, end] = [above === null ? x.from : x(1 / above), Math.min(x(1 / below), x.to)];
    const words = `k = ${number(clusters)}`;
    const box = claim([4, 11, 18].map((drop) =>
      ({ x: end + 10 + textWidth(words) / 2, y: y(clusters) + drop, w: textWidth(words), h: 12 })));
    return [line(start, y(clusters), end, y(clusters), ORANGE,
      { "stroke-width": 4, "stroke-linecap": "round" }),
    box && haloText(box.x, box.y, words, { "text-anchor": "middle" })];
  });
  return {
    title: "Clusters against resolution",
    height,
    parts: [axes(x, y, "Resolution (1 / height)", "Number of clusters"),
      polyline(points, BLUE, { "stroke-width": 1.8 }), marks],
    caption: "A long step is a level that holds over many resolutions." +
      (marks.length > 0 ? " The most telling ones, as Paris finds them, are marked." : ""),
  };
}
