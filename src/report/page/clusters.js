// The table of clusters, the search, and the panel of the chosen cluster.

const COLUMNS = [["rank", "Cluster"], ["size", "Nodes"], ["edges", "Edges inside"], ["cut", "Cut"],
  ["density", "Density"], ["conductance", "Conductance"], ["parts", "Pieces"], ...KIND_COLUMNS];
const FIRST_ROWS = 12;
const listing = { key: "size", falling: true, rows: FIRST_ROWS, query: "", found: null };

function chooseCluster(rank) {
  state.rank = rank;
  markChosenOnMap();
  showDetail();
  for (const row of byId("clusters").tBodies[0].rows) {
    row.classList.toggle("chosen", +row.dataset.rank === rank);
  }
}

function weighedList(heading, note, items) {
  return items.length > 0 && [html("h4", {}, heading, " ", html("span", { class: "note" }, note)),
    html("ol", {}, items.map(([content, weight]) => html("li", {},
      html("span", { title: typeof content === "string" ? content : undefined }, content),
      weight !== undefined && html("span", { class: "note" }, number(weight)))))];
}

/** What the directory knows of a cluster that is not listed. */
function unlistedDetail(view, rank) {
  const members = directory.shown.filter((_, entry) => view.ranksOf(entry).includes(rank));
  return [weighedList("Some members", "", members.slice(0, 20).map((name) => [name])),
    html("p", { class: "note" },
      `Only the ${number(view.clusters.length)} largest clusters have figures here.`)];
}

function showDetail() {
  const view = state.view;
  const cluster = clusterAt(view, state.rank);
  const unit = graph.weighted ? "weight" : "edges";
  const neighbour = ([rank, weight]) => {
    const { label, members } = view.clusters[rank];
    return [button(`Cluster ${label}` + (hasWords && members[0] ? `: ${members[0].name}` : ""),
      () => {
        chooseCluster(rank);
        byId("detail").querySelector("h3").focus();
      }), weight];
  };
  replace(byId("detail"),
    html("h3", { tabindex: -1 }, `Cluster ${cluster.label}`),
    html("dl", {}, definitions([
      ["Nodes", `${number(cluster.size)} (${percent(cluster.size / graph.nodes)})`],
      ...COLUMNS.slice(2).map(([key, name]) => key in cluster && [name, number(cluster[key])])])),
    levelDetail(view, state.rank),
    cluster.members ? [
      weighedList("Most central members", `${unit} inside`,
        cluster.members.map((member) => [member.name, member.weight])),
      weighedList("Nearest clusters", `${unit} between`, cluster.nearest.map(neighbour)),
    ] : unlistedDetail(view, state.rank));
}

/** Finds the nodes whose name or display name holds the query; whole names come first. */
function search() {
  const query = listing.query = byId("search").value.trim().toLowerCase();
  listing.rows = FIRST_ROWS;
  listing.found = null;
  if (!query) {
    replace(byId("search-result"));
    return;
  }
  const [whole, partial] = [[], []];
  directory.names.forEach((name, entry) => {
    const spellings = [name.toLowerCase(), directory.shown[entry].toLowerCase()];
    if (spellings.some((spelling) => spelling.includes(query))) {
      (spellings.includes(query) ? whole : partial).push(entry);
    }
  });
  const found = listing.found = new Map();
  for (const entry of whole.concat(partial)) {
    for (const rank of state.view.ranksOf(entry)) {
      (found.get(rank) || found.set(rank, []).get(rank)).push(entry);
    }
  }
  listing.key = null;
  const count = whole.length + partial.length;
  replace(byId("search-result"),
    count > 0 ? `${counted(count, "node")} found, in ${counted(found.size, "cluster")}.` :
      "No node has such a name.",
    !directory.complete && ` This page knows ${percent(directory.names.length / graph.nodes)} ` +
      "of the nodes, those of highest degree.");
}

function highlighted(entry) {
  const shown = directory.shown[entry];
  const words = shown.toLowerCase().includes(listing.query) ? shown :
    `${shown} (${directory.names[entry]})`;
  const start = words.toLowerCase().indexOf(listing.query);
  const end = start + listing.query.length;
  return [words.slice(0, start), html("mark", {}, words.slice(start, end)), words.slice(end)];
}

function clusterRow(cluster) {
  const names = listing.found ? listing.found.get(cluster.rank).slice(0, 8).map(highlighted) :
    cluster.members.slice(0, 6).map((member) => [member.name]);
  const onclick = () => {
    chooseCluster(cluster.rank);
    byId("detail").scrollIntoView({ block: "nearest" });
  };
  return html("tr", { "data-rank": cluster.rank, onclick,
    class: cluster.rank === state.rank ? "chosen" : undefined },
  html("th", { scope: "row" }, html("button", { type: "button", class: "plain" }, cluster.label)),
  html("td", { class: "names" }, names.flatMap((name, at) => [at > 0 && ", ", ...name])),
  COLUMNS.slice(1).map(([key]) => html("td", {}, number(cluster[key]))));
}

function sortHeading([key, name]) {
  const sort = () => {
    listing.falling = listing.key === key ? !listing.falling : key !== "rank";
    listing.key = key;
    showTable();
    byId("clusters").querySelector("[aria-sort] button").focus();
  };
  const order = listing.falling ? "descending" : "ascending";
  return html("th", { scope: "col", "aria-sort": listing.key === key ? order : undefined },
    button(name, sort));
}

const labelOrder = new Intl.Collator("en", { numeric: true });

/** Clusters without a value come last, whichever way the column is sorted. */
function byColumn(a, b) {
  const { key, falling } = listing;
  const missing = (cluster) => typeof cluster[key] !== "number";
  const order = key === "rank" ? labelOrder.compare(a.label, b.label) : a[key] - b[key];
  return missing(a) - missing(b) || (falling ? -order : order) || a.rank - b.rank;
}

function showTable() {
  const view = state.view;
  const rows = listing.found ? [...listing.found.keys()].map((rank) => clusterAt(view, rank)) :
    [...view.clusters];
  if (listing.key) {
    rows.sort(byColumn);
  }
  replace(byId("clusters"),
    html("thead", {}, html("tr", {}, sortHeading(COLUMNS[0]),
      html("th", { scope: "col", class: "names" },
        listing.found ? "Nodes found" : "Most central members"),
      COLUMNS.slice(1).map(sortHeading))),
    html("tbody", {}, rows.slice(0, listing.rows).map(clusterRow)));
  byId("more").hidden = rows.length <= listing.rows;
  replace(byId("more"), `Show more (${number(listing.rows)} of ${number(rows.length)}` +
    (!listing.found && rows.length < view.count ? ` listed, of ${number(view.count)})` : ")"));
}

function showSearch() {
  search();
  showTable();
  chooseCluster(listing.found && listing.found.size > 0 ? listing.found.keys().next().value :
    state.rank);
}
