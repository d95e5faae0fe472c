// The top and the end of the page: the graph, the scores, what stands out, and what is left out.

// Key, name, which way is better (or 0), a few words of explanation, and whether it always shows.
const MEASURES = [
  ["clusters", "Clusters", 0, "", true],
  ["largest", "Largest cluster", 0, "nodes", true],
  ["singletons", "Singletons", 0, "nodes alone", true],
  ["disconnected", "Disconnected", 0, "clusters in several pieces", true],
  ["modularity", "Modularity", 1, "weight inside, beyond chance", true],
  ["coverage", "Coverage", 1, "share of the weight inside"],
  ["gncut", "Normalised cut", -1, "mean of cut over volume"],
  ["description_length", "Description length", -1, "of the block model"],
  ["codelength", "Code length", -1, "of the map equation"],
  ["precision", "Precision", 1, "pairs inside that are edges"],
  ["recall", "Recall", 1, "edges that lie inside"],
  ["fscore", "F-score", 1, `of pairs against edges, at scale ${report.scale}`, true],
  ["compared", "Compared", 0, "nodes that the truth covers"],
  ["ami", "AMI", 1, "agreement with the truth", true],
  ["nmi", "NMI", 1, "the same, not adjusted for chance"],
  ["onmi", "Overlapping NMI", 1, "agreement with the truth", views.some((view) => view.overlaps)],
  ["ari", "ARI", 1, "adjusted Rand index"],
  ["vi", "Variation of information", -1, ""],
  ["split_join", "Split-join distance", -1, ""],
  ["truth_precision", "Truth precision", 1, "pairs that the truth also joins"],
  ["truth_recall", "Truth recall", 1, "pairs of the truth that are found"],
  ["truth_fscore", "Truth F-score", 1, ""],
];
const TIE = signed ? "positive edge" : "edge";
const GIANT_SHARE = 0.5;
const WEAK_MODULARITY = 0.15;

function definitions(pairs) {
  return pairs.filter(Boolean).map(([term, value]) =>
    html("div", {}, html("dt", {}, term), html("dd", {}, value)));
}

function showGraph() {
  document.title = `${graph.title} \u2013 gclust report`;
  replace(byId("title"), graph.title);
  replace(byId("generator"), `Written by ${report.generator}.`);
  replace(byId("facts"), definitions([
    graph.kinds.length > 0 && ["Kind", graph.kinds.join(", ")],
    [graph.coupled ? "Copies of nodes" : "Nodes", number(graph.nodes)],
    [graph.coupled ? "Edges and ties" : directed ? "Linked pairs" : "Edges", number(graph.edges)],
    ...kindFacts(),
    graph.loops > 0 && ["Loops", number(graph.loops)],
    graph.weighted && [signed ? "Absolute weight" : "Total weight", number(graph.weight)],
    ["Mean degree", number((2 * graph.edges) / graph.nodes)],
    ["Components", number(graph.components)],
    report.tree && ["Dasgupta\u2019s cost", number(report.tree.dasgupta)],
  ]));
}

function scoreRow([key, name, better, meaning]) {
  const rivals = report.scores.filter((scores) => scores !== truth && scores[key] !== null);
  const [low, high] = extent(rivals.map((scores) => scores[key]));
  const best = better !== 0 && low < high ? (better > 0 ? high : low) : NaN;
  return html("tr", {},
    html("th", { scope: "row" }, name, better < 0 && " \u2193", " ", html("small", {}, meaning)),
    report.scores.map((scores) => html("td",
      { class: scores !== truth && scores[key] === best ? "best" : undefined },
      number(scores[key]))));
}

function showScores() {
  const rows = MEASURES.filter(([key, , , , always]) => (always || state.allScores) &&
    report.scores.some((scores) => typeof scores[key] === "number"));
  replace(byId("scores"),
    html("thead", {}, html("tr", {}, html("th", { scope: "col" }, "Measure"),
      report.scores.map(({ name }) =>
        html("th", { scope: "col", title: name }, clipped(name, 130, true))))),
    html("tbody", {}, rows.map(scoreRow)));
  byId("all-scores").setAttribute("aria-expanded", state.allScores);
  replace(byId("all-scores"),
    state.allScores ? "Show fewer (\u2193 marks where lower is better)" : "Show all measures");
}

// A heading, what to say of a partition to which it applies, and what it means.
const CONCERNS = [
  ["Disconnected clusters",
    (scores) => scores.disconnected > 0 &&
      `${number(scores.disconnected)} of ${counted(scores.clusters, "cluster")}`,
    "No path inside such a cluster joins its pieces. Sort the table by pieces to find them."],
  ["One giant cluster",
    (scores) => scores.largest > GIANT_SHARE * graph.nodes &&
      (scores.clusters !== 2 || scores.largest > 0.8 * graph.nodes) &&
      `${percent(scores.largest / graph.nodes)} of the nodes`,
    "It may hide finer structure: try a higher resolution."],
  ["Mostly singletons",
    (scores) => scores.singletons > scores.clusters / 2 &&
      `${percent(scores.singletons / scores.clusters)} of the clusters, with ` +
      `${percent(scores.singletons / graph.nodes)} of the nodes`,
    graph.isolated > 0 ? `The graph has ${counted(graph.isolated, "node")} with no ${TIE}.` :
      "A lower resolution would gather them."],
  ["Low modularity",
    (scores) => scores.modularity !== null && scores.modularity < WEAK_MODULARITY &&
      scores.clusters > 1 && `${number(scores.modularity)} out of at most 1`,
    "These clusters hold little more weight than chance would give them."],
];

function showFindings() {
  const partitions = report.scores.filter((scores) => scores !== truth);
  const finding = (kind, heading, words) =>
    html("li", { class: kind }, html("strong", {}, heading), words);
  const concerns = CONCERNS.map(([heading, describe, advice]) => {
    const cases = partitions.filter(describe);
    const told = cases.slice(0, 3).map((scores) =>
      (report.scores.length > 1 ? `In ${scores.name}: ` : "") + `${describe(scores)}. `);
    const rest = cases.length > 3 ? `Likewise in ${cases.length - 3} more. ` : "";
    return cases.length > 0 && finding("alert", heading, told.join("") + rest + advice);
  }).filter(Boolean);
  const covered = truth ? views[views.length - 1].covered : graph.nodes;
  const [first] = partitions;
  replace(byId("findings"),
    finding("calm", titled(counted(first.clusters, "cluster"), first),
      `The largest holds ${percent(first.largest / graph.nodes)} of the nodes` +
      (first.recall === null || graph.edges === 0 ? "." : `, and ${percent(first.recall)} of the ` +
        `${graph.weighted ? "weight lies" : "edges lie"} inside a cluster.`)),
    concerns.length > 0 ? concerns : finding("calm", "Nothing stands out",
      "No disconnected cluster, no giant cluster, and no excess of singletons."),
    graph.components > 1 && finding("calm", "The graph is in pieces",
      `It has ${number(graph.components)} components, and no ${TIE} joins two of them.`),
    covered < graph.nodes && finding("calm", "The truth covers a part of the graph",
      `Comparisons with it use its ${counted(covered, "node")} ` +
      `(${percent(covered / graph.nodes)}).`));
}

function showOmissions() {
  const extra = truth ? 1 : 0;
  const counts = [report.scores, report.agreement, views].map((list) => list.length - extra);
  const omissions = [
    counts[2] < report.partitions && `Of ${counted(report.partitions, "partition")}, the first ` +
      `${counts[0]} are scored, ${counts[1]} compared and ${counts[2]} shown in detail.`,
    ...views.map((view) => view.discs.length / 2 < view.count &&
      `${view.name}: of ${counted(view.count, "cluster")}, the map shows the ` +
      `${view.discs.length / 2} largest` + (view.clusters.length < view.count ?
      ` and the table lists the ${number(view.clusters.length)} largest.` : ".")),
    !directory.complete && `The search knows ${number(directory.names.length)} of ` +
      `${counted(graph.nodes, "node")}: central members first, then those of highest degree.`,
    views.some((view) => view.overlaps) &&
      "Where clusters overlap, the matrix, layers and flows put a node in its largest cluster.",
    directed && "Where no direction is shown, the two are added up; but modularity and code " +
      "length follow the arcs.",
    signed && "A cluster\u2019s other figures, its members\u2019 weights and the layout leave " +
      "negative edges out.",
    "The map draws each cluster\u2019s three strongest links, and those that hold it together.",
    ["Names are cut after 160 bytes. For the figures of every cluster, run ",
      html("code", {}, "gclust score --clusters"), "."],
  ];
  replace(byId("omissions"), omissions.filter(Boolean).map((item) => html("li", {}, item)));
}
