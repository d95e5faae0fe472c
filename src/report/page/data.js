// The data that gclust wrote into the page, unpacked. Clusters go by their rank in size.

const report = JSON.parse(document.getElementById("data").textContent);
const graph = report.graph;

/** The whole numbers in a string: five bits to a letter, with 32 added if more follow. */
function unpack(packed) {
  const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
  const numbers = [];
  let value = 0;
  let unit = 1;
  for (const letter of packed) {
    const digit = letters.indexOf(letter);
    value += (digit % 32) * unit;
    unit *= 32;
    if (digit < 32) {
      numbers.push(value);
      value = 0;
      unit = 1;
    }
  }
  return numbers;
}

/** Cuts a flat list into tuples. */
function tuples(list, size) {
  return Array.from({ length: list.length / size }, (_, at) =>
    list.slice(at * size, (at + 1) * size));
}

function runningSums(steps, start) {
  let total = start;
  return steps.map((step) => (total += step));
}

function sum(values) {
  return values.reduce((total, value) => total + value, 0);
}

function extent(values) {
  return values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)],
    [Infinity, -Infinity]);
}

/** The nodes known by name. An entry's number is its node's only if all nodes are there. */
const directory = (() => {
  const packed = report.directory;
  const names = packed.names ||
    runningSums(unpack(packed.numberSteps), packed.leastNumber).map(String);
  const complete = packed.count === graph.nodes;
  const entries = complete ? null :
    new Map(runningSums(unpack(packed.nodeSteps), 0).map((node, entry) => [node, entry]));
  const shown = packed.labels ? packed.labels.map((label, at) => label || names[at]) : names;
  return { names, shown, complete, entryOf: (node) => (complete ? node : entries.get(node)) };
})();

/** A function from an entry of the directory to the ranks of its clusters. */
function unpackMemberships(packed) {
  const codes = unpack(packed);
  const starts = [0];
  codes.forEach((code, at) => code % 2 === 0 && starts.push(at + 1));
  return (entry) => codes.slice(starts[entry], starts[entry + 1])
    .filter((code) => code > 0).map((code) => Math.floor(code / 2) - 1);
}

function unpackCluster(row, rank) {
  const [label, size, edges, cut, density, conductance, parts, central, nearest,
    first, second, leaving, entering, strife, repulsion] = row;
  const members = tuples(central, 2)
    .map(([node, weight]) => ({ name: directory.shown[directory.entryOf(node)], weight }))
    .filter((member) => member.name !== undefined);
  return { rank, label, size, edges, cut, density, conductance, parts, members,
    nearest: tuples(nearest, 2), first, second, leaving, entering, strife, repulsion };
}

const truth = report.scores.find((scores) => scores.isTruth);

/** The scores of the `index`-th of `count` clusterings, of which the last is the truth if any. */
function scoresAt(index, count) {
  return truth && index === count - 1 ? truth : report.scores[index];
}

const views = report.views.map((view, index) => ({
  ...view,
  name: scoresAt(index, report.views.length).name,
  sizes: tuples(unpack(view.sizes), 2),
  clusters: view.clusters.map(unpackCluster),
  ranksOf: unpackMemberships(report.directory.memberships[index]),
}));

/** A listed cluster, or what little is known of a smaller one. */
function clusterAt(view, rank) {
  if (rank < view.clusters.length) {
    return view.clusters[rank];
  }
  let before = 0;
  const [size] = view.sizes.find(([, count]) => (before += count) > rank);
  return { rank, size, label: view.labelsAreRanks ? `${rank}` : `(no. ${rank + 1} by size)` };
}

/** Whether names are words, which say something about a cluster, and not just numbers. */
const hasWords = Boolean(report.directory.names || report.directory.labels);

/** A figure's title, with the partition's name if there are several. */
function titled(title, view) {
  return views.length > 1 ? `${title} (${view.name})` : title;
}

/** What the reader has chosen. */
const state = { view: views[0], rank: 0, showsNodes: true, allScores: false };
