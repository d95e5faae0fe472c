// The map: a disc for each cluster or, in a small graph, the nodes themselves.

const LEGEND_HEIGHT = 56;

/** Centres places, and draws in the few far ones, which would squeeze all the others. */
function gathered(places) {
  const [meanX, meanY] = [0, 1].map((axis) => sum(places.map((at) => at[axis])) / places.length);
  const distances = places.map(([x, y]) => Math.hypot(x - meanX, y - meanY));
  const rim = 1.1 * [...distances].sort((a, b) => a - b)[Math.floor(0.8 * places.length)];
  return places.map(([x, y], at) => {
    const pull = distances[at] > rim ? 0.3 + (0.7 * rim) / distances[at] : 1;
    return [(x - meanX) * pull, (y - meanY) * pull];
  });
}

/** Turns places so that their longest extent lies along the longer side, and fits them in. */
function fitPlaces(places, radii, width, height) {
  const centred = gathered(places);
  const angle = Math.atan2(2 * sum(centred.map(([x, y]) => x * y)),
    sum(centred.map(([x, y]) => x * x - y * y))) / 2 + (width < height ? Math.PI / 2 : 0);
  const turned = centred.map(([x, y]) =>
    [x * Math.cos(angle) + y * Math.sin(angle), y * Math.cos(angle) - x * Math.sin(angle)]);
  const margin = 14 + sum(radii) / radii.length;
  const ranges = [0, 1].map((axis) => extent(turned.map((at) => at[axis])));
  const room = [width, height];
  const stretches = ranges.map(([low, high], axis) =>
    Math.max(room[axis] - 2 * margin, 1) / Math.max(high - low, 1));
  const most = 1.5 * Math.min(...stretches);
  return turned.map((at, index) => {
    const [x, y] = ranges.map(([low, high], axis) =>
      room[axis] / 2 + (at[axis] - (low + high) / 2) * Math.min(stretches[axis], most));
    return { x, y, r: radii[index] };
  });
}

/** Pushes discs apart until none overlap, the small ones most, and keeps them in the frame. */
function separate(discs, gap, width, height) {
  for (let round = 0, moved = true; moved && round < 300; round++) {
    moved = false;
    discs.forEach((a, index) => {
      for (let other = 0; other < index; other++) {
        const b = discs[other];
        const dx = a.x - b.x || 0.01;
        const dy = a.y - b.y || 0.01;
        const distance = Math.sqrt(dx * dx + dy * dy);
        const overlap = a.r + b.r + gap - distance;
        if (overlap > 0.3) {
          const share = b.r ** 2 / (a.r ** 2 + b.r ** 2);
          a.x += (dx / distance) * overlap * share;
          a.y += (dy / distance) * overlap * share;
          b.x -= (dx / distance) * overlap * (1 - share);
          b.y -= (dy / distance) * overlap * (1 - share);
          moved = true;
        }
      }
    });
    for (const disc of discs) {
      disc.x = Math.min(Math.max(disc.x, disc.r + 6), width - disc.r - 6);
      disc.y = Math.min(Math.max(disc.y, disc.r + 6), height - disc.r - 6);
    }
  }
  return discs;
}

/** Attributes that let a shape choose a cluster. One stop for Tab; the arrows do the rest. */
function chooser(rank, count) {
  const onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1, Enter: 0, " ": 0 };
    if (event.key in step) {
      event.preventDefault();
      const next = (rank + step[event.key] + count) % count;
      chooseCluster(next);
      byId("map").querySelector(`[role="button"][data-rank="${next}"]`).focus();
    }
  };
  return { role: "button", "data-rank": rank, "aria-label": describeCluster(rank),
    onclick: () => chooseCluster(rank), onkeydown };
}

function describeCluster(rank) {
  const cluster = clusterAt(state.view, rank);
  const names = (cluster.members || []).slice(0, 3).map((member) => member.name).join(", ");
  return `Cluster ${cluster.label}: ${counted(cluster.size, "node")}${names && ` (${names})`}`;
}

function markChosenOnMap() {
  const choosers = [...byId("map").querySelectorAll("[role=button]")];
  const stop = state.rank < choosers.length ? state.rank : 0;
  choosers.forEach((shape) => {
    shape.setAttribute("tabindex", +shape.dataset.rank === stop ? 0 : -1);
    shape.setAttribute("aria-pressed", +shape.dataset.rank === state.rank);
  });
  byId("map").querySelectorAll("[data-ranks]").forEach((shape) => shape.setAttribute("display",
    shape.dataset.ranks.split(" ").includes(`${state.rank}`) ? "inline" : "none"));
}

/** Attributes of a shape that shows only while one of these clusters is chosen. */
function whenChosen(ranks) {
  return { class: "screen-only", "data-ranks": ranks.join(" "), "pointer-events": "none" };
}

const LIGHTEST_DISC = 0.12;
const discColour = (share) => rampColour(LIGHTEST_DISC + share * (0.85 - LIGHTEST_DISC));

/** Breaks a name into at most `most` lines of a width. */
function wrapped(name, width, most) {
  const lines = [];
  for (const word of name.split(" ")) {
    const last = lines.length - 1;
    if (last >= 0 && (lines.length === most || textWidth(`${lines[last]} ${word}`) <= width)) {
      lines[last] += ` ${word}`;
    } else {
      lines.push(word);
    }
  }
  return lines.map((words) => clipped(words, width));
}

/** Each cluster's label and the name of its most central member: inside the disc if they fit,
 * else beside it if there is room. */
function discLabels(discs, clusters, shares, width, height) {
  const claim = boxKeeper(width, height);
  discs.forEach(({ x, y, r }) => claim([{ x, y, w: 1.4 * r, h: 1.4 * r }]));
  return discs.map(({ x, y, r }, rank) => {
    const { label, members } = clusters[rank];
    const member = hasWords && members.length > 0 ? members[0].name : "";
    const size = r > 13 ? 12 : 10;
    const fits = r >= 6.5 && textWidth(label, size) < 1.8 * r;
    const lines = member && r >= (width > 500 ? 36 : 26) && fits ?
      wrapped(member, 1.85 * r, 2) : [];
    const top = y - 6.5 * lines.length;
    const words = clipped(fits ? member : hasWords && /^\d+$/.test(label) ? member : label, 120);
    const box = lines.length === 0 && words && rank < (fits || member ? width / 30 : 12) &&
      claim(boxesAround(x, y, r, words, 11));
    return [
      svg("g", { fill: shares[rank] > 0.62 ? "#fff" : INK },
        fits && text(x, top, label, { fill: undefined, "font-weight": "bold", "font-size": size }),
        lines.map((own, at) => text(x, top + 13 * (at + 1), own, { fill: undefined }))),
      box && haloText(box.x, box.y, words)];
  });
}

function clusterLegend(scale, y, heaviest, width) {
  const x = Math.max(scale.to + 28, width - 190);
  const unit = graph.weighted ? "Weight" : "Edges";
  return [colourBar(scale, y, "Conductance", discColour),
    heaviest > 0 && svg("g", { "font-size": 11, "text-anchor": "middle" },
      text(x + 55, y + 6, `${unit} between`),
      [[0.1, 0], [1, 62]].map(([share, shift]) => {
        const rounded = +(share * heaviest).toPrecision(1);
        const weight = graph.weighted ? rounded : Math.ceil(rounded);
        return [line(x + shift, y + 21, x + shift + 48, y + 21, GREY,
          { "stroke-width": linkWidth(weight / heaviest, width) }),
        text(x + shift + 24, y + 37, number(weight), { fill: MUTED })];
      }))];
}

function linkWidth(share, width) {
  return 0.5 + Math.sqrt(share) * (width > 500 ? 7 : 4);
}

function drawClusterMap(width) {
  const view = state.view;
  const clusters = view.clusters.slice(0, view.discs.length / 2);
  const tall = width < 500 ? 1.25 : 0.72;
  const height = Math.round(width * (clusters.length > 6 ? tall : 0.7 * tall));
  const shown = sum(clusters.map((cluster) => cluster.size));
  const unit = Math.min(Math.sqrt((0.2 * width * height) / Math.PI / shown),
    (0.17 * Math.min(width, height)) / Math.sqrt(clusters[0].size));
  const radii = clusters.map((cluster) => Math.max(2.5, unit * Math.sqrt(cluster.size)));
  const discs = separate(fitPlaces(tuples(view.discs, 2), radii, width, height),
    width > 500 ? 10 : 5, width, height);
  const links = tuples(view.links, 3).map((own, at) => [...own, directed ? view.directions[at] : 0])
    .sort((a, b) => a[2] - b[2]);
  const repulsions = tuples(view.repulsions || [], 3);
  const heaviest = Math.max(0, ...[...links, ...repulsions].map((own) => own[2]));
  const arrow = ([a, b, weight, surplus]) => {
    const [from, to] = surplus > 0 ? [discs[a], discs[b]] : [discs[b], discs[a]];
    return 3 * Math.abs(surplus) >= weight &&
      arrowHead(from, to, to.r, 7 + 1.6 * linkWidth(weight / heaviest, width), { fill: MUTED });
  };
  const link = ([a, b, weight], stroke, attributes) =>
    line(discs[a].x, discs[a].y, discs[b].x, discs[b].y, stroke,
      { "stroke-width": linkWidth(weight / heaviest, width), ...attributes });
  const top = Math.max(0.1,
    Math.ceil(10 * extent(clusters.map((cluster) => cluster.conductance || 0))[1]) / 10);
  const shares = clusters.map((cluster) => (cluster.conductance || 0) / top);
  const which = clusters.length < view.count ?
    `The ${clusters.length} largest of ${number(view.count)} clusters` + (view.overlaps ? ". " :
      `, with ${percent(shown / graph.nodes)} of the nodes. `) : "";
  return {
    title: titled("Map of the clusters", view),
    height: height + LEGEND_HEIGHT,
    parts: [
      links.map((own) => link(own, GREY, { "stroke-opacity": 0.7 })),
      links.map((own) => link(own, "#e8a06a", whenChosen(own.slice(0, 2)))),
      repulsions.map((own) => link(own, RED, REPELLING)),
      links.map(arrow),
      discs.map(({ x, y, r }, rank) => svg("circle", { cx: x, cy: y, r,
        fill: discColour(shares[rank]), stroke: MUTED, "stroke-width": 0.5,
        ...chooser(rank, discs.length) }, svg("title", {}, describeCluster(rank)))),
      discs.map(({ x, y, r }, rank) => svg("circle", { cx: x, cy: y, r: r + 2, fill: "none",
        stroke: ORANGE, "stroke-width": 2.5, ...whenChosen([rank]) })),
      svg("g", { "pointer-events": "none", "text-anchor": "middle", "font-size": 11 },
        discLabels(discs, clusters, shares, width, height)),
      clusterLegend(linearScale(0, top, 12, Math.min(210, width / 2 - 10)), height + 8, heaviest,
        width),
    ],
    caption: `${which}A disc\u2019s area is its number of nodes. The lighter it is, the less of ` +
      "its weight leaves it. Only the strongest links are drawn. " +
      (directed ? "An arrow marks one with at least twice as much weight that way. " : "") +
      (signed ? "Red dashes lead from each cluster to the one that repels it most. " : "") +
      "Choose a disc with a click or the arrow keys.",
  };
}

function nodeLegend(view, y, width) {
  const clusters = view.clusters.slice(0, PALETTE.length * MARKERS.length);
  const place = { x: 62, y };
  const items = clusters.map(({ rank, label }) => {
    const words = clipped(label, 110);
    const room = 30 + textWidth(words);
    if (place.x + room > width) {
      Object.assign(place, { x: 62, y: place.y + 22 });
    }
    const { x } = place;
    place.x += room;
    const box = { x: x - 4, y: place.y - 10, width: room - 6, height: 20, rx: 4 };
    return svg("g", chooser(rank, clusters.length), svg("rect", { ...box, fill: "#fff" }),
      svg("rect", { ...box, fill: "none", stroke: INK, ...whenChosen([rank]) }),
      marker(x + 6, place.y, 6, rank), text(x + 16, place.y, words));
  });
  return { items: [text(6, y, "Cluster", { fill: MUTED }), items], bottom: place.y + 14 };
}

function drawNodeMap(width) {
  const view = state.view;
  const height = Math.round(width * (width < 500 ? 1.3 : graph.nodes > 40 ? 0.75 : 0.58));
  const edges = tuples(report.edges, 4);
  const degrees = new Array(graph.nodes).fill(0);
  edges.forEach(([a, b]) => [a, b].forEach((node) => degrees[node]++));
  const unit = Math.min(11, 0.13 * Math.sqrt((width * height) / graph.nodes));
  const most = Math.max(1, ...degrees);
  const radii = degrees.map((degree) => unit * (0.5 + 0.75 * Math.sqrt(degree / most)));
  const nodes = separate(fitPlaces(tuples(view.places, 2), radii, width, height), unit, width,
    height);
  const [lightest, heaviest] = extent(edges.map((edge) => Math.abs(edge[2])));
  const claim = boxKeeper(width, height);
  nodes.forEach(({ x, y, r }) => claim([{ x, y, w: 1.6 * r, h: 1.6 * r }]));
  const labels = [...nodes.keys()].sort((a, b) => degrees[b] - degrees[a]).slice(0, width / 10)
    .map((node) => {
      const words = clipped(directory.shown[node], 120);
      const box = claim(boxesAround(nodes[node].x, nodes[node].y, radii[node], words, 11));
      return box && haloText(box.x, box.y, words, { "text-anchor": "middle", "font-size": 11 });
    });
  const legend = nodeLegend(view, height + 14, width);
  return {
    title: titled("Nodes by cluster", view),
    height: legend.bottom,
    parts: [
      edges.map(([a, b, weight, heads]) => {
        const home = view.ranksOf(a)[0];
        const inside = home === view.ranksOf(b)[0] && home < PALETTE.length * MARKERS.length;
        const colour = weight < 0 ? RED : inside ? PALETTE[home % PALETTE.length] : MUTED;
        const thickness =
          lightest < heaviest ? 0.5 + 3.5 * (Math.abs(weight) / heaviest) ** 0.7 : 1;
        const opacity = (inside ? 0.6 : 0.4) * (edges.length > 600 ? 0.6 : 1);
        return [line(nodes[a].x, nodes[a].y, nodes[b].x, nodes[b].y, colour,
          { "stroke-opacity": opacity, "stroke-width": thickness, ...(weight < 0 && REPELLING) }),
        [[b, a], [a, b]].map(([from, to], end) => (heads >> end) % 2 === 1 &&
          arrowHead(nodes[from], nodes[to], radii[to], 3 + 0.5 * unit + 1.5 * thickness,
            { fill: colour, "fill-opacity": opacity + 0.3 }))];
      }),
      nodes.map(({ x, y, r }, node) => {
        const ranks = view.ranksOf(node);
        const onclick = () => ranks.length > 0 &&
          chooseCluster(ranks[(ranks.indexOf(state.rank) + 1) % ranks.length]);
        return svg("g", { onclick, cursor: "pointer" }, svg("title", {}, directory.shown[node]),
          marker(x, y, r, ranks[0]), ranks.length > 1 && marker(x, y, r * 0.55, ranks[1]),
          report.sides[node] === 2 &&
            marker(x, y, r * (ranks.length > 1 ? 0.25 : 0.45), ranks[0], { fill: "#fff" }),
          marker(x, y, r + 0.5, ranks[0],
            { fill: "none", stroke: INK, "stroke-width": 1.5, ...whenChosen(ranks) }));
      }),
      labels, legend.items,
    ],
    caption: "Larger nodes have more neighbours, and edges between clusters are grey. " +
      (graph.sides ? "The nodes of side 2 are hollow. " : "") +
      (signed ? "Negative edges are red dashes. " : "") +
      (view.overlaps ? "A second colour inside a node is its second cluster. " : "") +
      "Click a node or the legend to choose a cluster.",
  };
}

function showMap() {
  const small = Boolean(report.edges);
  const toggle = button(state.showsNodes ? "Show clusters as discs" : "Show the nodes", () => {
    state.showsNodes = !state.showsNodes;
    showMap();
    byId("map").querySelector("figcaption button:last-child").focus();
  });
  const draw = small && state.showsNodes ? drawNodeMap : drawClusterMap;
  showFigure("map", (width) => ({ ...draw(width), actions: small && toggle }));
  markChosenOnMap();
}
