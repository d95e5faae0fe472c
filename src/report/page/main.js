// Puts the page together, and wires its controls.

function showViewFigures() {
  showMap();
  showFigure("matrix", drawMatrix);
  showFigure("sizes", drawSizes);
  if (graph.layers) {
    showFigure("layers", drawLayers);
  }
}

function showFigures() {
  showViewFigures();
  if (views.length > 1) {
    showFigure("agreement", drawAgreement);
    showFigure("plane", drawPlane);
    showFigure("flow", drawFlow);
  }
  if (levels.length > 0) {
    showFigure("levels", drawLevels);
  }
  if (report.tree) {
    showFigure("dendrogram", drawDendrogram);
    showFigure("resolution", drawResolution);
  }
}

function chooseView(view, rank) {
  Object.assign(state, { view, rank });
  byId("views").querySelectorAll("input")[views.indexOf(view)].checked = true;
  showViewFigures();
  search();
  showTable();
  chooseCluster(rank);
}

function setUpViews() {
  byId("views").hidden = byId("comparison").hidden = false;
  fill(byId("views"), {}, views.map((view) => {
    const onchange = () => {
      chooseView(view, 0);
      showSearch();
    };
    const checked = view === state.view ? "" : undefined;
    return html("label", {},
      html("input", { type: "radio", name: "view", autocomplete: "off", checked, onchange }),
      view.name);
  }));
  setUpFlow();
}

function setUpControls() {
  byId("search").addEventListener("input", showSearch);
  byId("more").addEventListener("click", () => {
    listing.rows *= 4;
    showTable();
  });
  byId("all-scores").addEventListener("click", () => {
    state.allScores = !state.allScores;
    showScores();
  });
  let drawnWidth = document.body.clientWidth;
  let timer = 0;
  window.addEventListener("resize", () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      if (document.body.clientWidth !== drawnWidth) {
        drawnWidth = document.body.clientWidth;
        showFigures();
      }
    }, 150);
  });
}

showGraph();
showFindings();
showScores();
showOmissions();
byId("hierarchy").hidden = !report.tree;
byId("nesting").hidden = levels.length === 0;
byId("layering").hidden = !graph.layers;
if (views.length > 1) {
  setUpViews();
}
showSearch();
showFigures();
setUpControls();
