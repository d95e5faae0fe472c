// Partitions that nest, such as those of --levels.

/** The partitions from coarse to fine, each with the `parents` of its listed clusters in the one
 * before; none unless there are several, and each splits the one before. */
const levels = (() => {
  const chain = views.slice(0, truth ? -1 : undefined).map((view, at) => ({ view, at }))
    .sort((a, b) => a.view.count - b.view.count);
  const nested = chain.map(({ view, at }, depth) => ({ view, parents: depth === 0 ? [] :
    report.flows.find(({ from, to }) => from === at && to === chain[depth - 1].at).parents }));
  const differ = chain.some(({ view }) => view.count > chain[0].view.count);
  return differ && nested.every(({ parents }) => parents) ? nested : [];
})();

/** For the panel of a cluster: what it is part of, and what it splits into. */
function levelDetail(view, rank) {
  const depth = levels.findIndex((level) => level.view === view);
  const [above, below] = depth < 0 ? [] : [levels[depth - 1], levels[depth + 1]];
  const link = (level, own) => [button(`Cluster ${clusterAt(level.view, own).label}`, () => {
    chooseView(level.view, own);
    byId("detail").querySelector("h3").focus();
  }), clusterAt(level.view, own).size];
  const parts = below && [...below.parents.keys()].filter((own) => below.parents[own] === rank);
  return [
    above && rank < levels[depth].parents.length && weighedList("Part of",
      `nodes in ${clipped(above.view.name, 120, true)}`,
      [link(above, levels[depth].parents[rank])]),
    below && weighedList(parts.length > 5 ? "Its largest parts" : "Splits into",
      `nodes in ${clipped(below.view.name, 120, true)}`,
      parts.slice(0, 5).map((own) => link(below, own))),
  ].filter(Boolean).flat();
}

/** An icicle plot: a row for each level, with each cluster below its parent. */
function drawLevels(width) {
  const names = levels.map(({ view }) => clipped(view.name, Math.min(120, width / 5), true));
  const left = 14 +
    Math.max(textWidth("0,000 clusters", 11), ...names.map((name) => textWidth(name)));
  const unit = (width - left - 2) / graph.nodes;
  const step = 46;
  let above = [];
  const rows = levels.map(({ view, parents }, depth) => {
    const whole = { cursor: left };
    const y = 4 + depth * step;
    const boxes = view.clusters.map(({ rank, size, label }) => {
      const parent = depth === 0 ? whole : above[parents[rank]];
      if (!parent || size * unit < 2) {
        return null;
      }
      parent.cursor += size * unit;
      const x = parent.cursor - size * unit;
      return { rank, label, size, x, cursor: x,
        colour: parent.colour || PALETTE[rank % PALETTE.length] };
    });
    above = boxes;
    return [text(4, y + 14, names[depth], { "font-weight": "bold" }),
      text(4, y + 29, counted(view.count, "cluster"), { fill: MUTED, "font-size": 11 }),
      svg("rect", { x: left, y, width: graph.nodes * unit, height: step - 3, fill: RULE }),
      boxes.filter(Boolean).map(({ rank, label, size, x, colour }) => {
        const box = { x, y, width: size * unit, height: step - 3 };
        const onclick = () => {
          chooseView(view, rank);
          byId("detail").scrollIntoView({ block: "nearest" });
        };
        return svg("g", { onclick, cursor: "pointer" },
          svg("title", {}, `${view.name}, cluster ${label}: ${counted(size, "node")}`),
          svg("rect", { ...box, fill: "#fff" }),
          svg("rect", { ...box, fill: colour, "fill-opacity": 0.5, stroke: "#fff" }),
          textWidth(label) < box.width - 4 &&
            text(x + box.width / 2, y + 21, label, { "text-anchor": "middle" }));
      })];
  });
  return {
    title: "How the clusters split",
    height: 6 + step * levels.length,
    parts: rows,
    caption: "A box is as wide as its cluster is large, and lies below the one that holds it. " +
      "Grey stands for clusters too small to draw. Click a box to choose it.",
  };
}
