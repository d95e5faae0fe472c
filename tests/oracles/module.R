# The R file, against igraph and the command line. Its argument is the file to source.
suppressMessages({
  library(igraph)
  library(Matrix)
})
source(commandArgs(TRUE)[1])
options(warn = 2)
set.seed(1)

same <- function(found, expected) stopifnot(isTRUE(all.equal(found, expected, tolerance = 1e-5)))
raises <- function(class, text, code) {
  found <- tryCatch(code, gclust_error = identity, gclust_warning = identity)
  stopifnot(inherits(found, class), grepl(text, conditionMessage(found)))
}
scores_as <- function(given, graph, ...) {
  labels <- seq_len(vcount(graph)) %% 3 + 1
  expected <- modularity(graph, labels, weights = E(graph)$weight)
  same(gclust_score(given, labels, ...)[["modularity"]], expected)
}

# Any name survives, also as the name in a partition and as a label.
odd <- c("=x", "NA", "1e+05", NA, "", " x ", 'a"b', "a\\", '\\"', "a\tb", "a\r\nb", "\u00e9\U1F600",
         "007", "#y", "node", "'=x", "TRUE", "\xff", strrep("x", 70000), "$(x)", "alone")
cliques <- do.call(disjoint_union, lapply(c(6, 5, 4, 3, 2, 1), make_full_graph))
V(cliques)$name <- odd
labels <- gclust_pasco(cliques)
stopifnot(identical(labels, setNames(rep(1:6, 6:1), odd)))
stopifnot(identical(gclust_cluster(as_adjacency_matrix(cliques)), labels))
same(gclust_score(cliques, rev(labels), truth = components(cliques)$membership)[["ari"]], 1)
kept <- gclust_cluster(cliques, fixed = c("1e+05" = "NA", "a\tb" = "007", "007" = "=x"))
same(unname(kept[c(1, 7, 12)]), c("NA", "007", "=x"))
same(gclust_cluster(cliques, fixed = c("NA" = 1e5))[[1]], 1e5)
stopifnot(any(startsWith(gclust_convert(cliques, to = "csv"), "1e+05,")))
twins <- set_vertex_attr(make_graph(c(1, 2, 3, 4), directed = FALSE), "name", value = rep("a", 4))
same(gclust_cluster(twins), c(a = 1, a = 1, a = 2, a = 2))
raises("gclust_input_error", "repeat", gclust_score(twins, c(a = 1)))

# The clusters are those of the graph's file.
karate <- make_graph("Zachary")
file <- tempfile()
write.table(as_edgelist(karate), file, row.names = FALSE, col.names = FALSE)
table <- read.delim(text = system2("gclust", c("cluster", file, "-q", "--seed=7"), stdout = TRUE))
same(gclust_cluster(karate, seed = 7), table$cluster + 1)
same(gclust_cluster(file, seed = 7), setNames(table$cluster + 1, table$node))
same(gclust_score(make_ring(1e5), rep(1, 1e5), truth = c("100000" = 1, "1" = 2))[["compared"]], 2)

# Loops, repeats, directions and weights count as in igraph.
for (directed in c(FALSE, TRUE)) {
  graph <- make_graph(sample(12, 120, TRUE), n = 13, directed = directed)
  scores_as(graph, graph)
  E(graph)$weight <- runif(60)
  scores_as(graph, graph)
  simple <- simplify(graph, remove.loops = FALSE)
  ends <- as_edgelist(simple)
  cells <- sparseMatrix(ends[, 1], ends[, 2], x = E(simple)$weight, dims = c(13, 13), symmetric = !directed)
  scores_as(cells, graph, directed = directed)
  scores_as(as(as(cells, "generalMatrix"), "TsparseMatrix"), graph, directed = directed)
}
raises("gclust_warning", "not symmetric", gclust_info(cells))
raises("gclust_usage_error", "directed", gclust_paris(graph))
E(graph)$weight[5] <- NA
raises("gclust_input_error", "no finite number", gclust_info(graph))
raises("gclust_input_error", "no edge has", gclust_info(graph, weight = "w"))

zeros <- sparseMatrix(c(1, 2, 2), c(2, 1, 3), x = c(3, 3, 0), dims = c(4, 4))
same(gclust_info(zeros)[c("nodes", "edges", "total_weight")], c(nodes = 4, edges = 1, total_weight = 3))
same(gclust_info(zeros, distance = TRUE)[["edges"]], 2)
same(gclust_info(zeros != 0)[["total_weight"]], 1)
same(gclust_info(Diagonal(2e5))[["loops"]], 2e5)
dimnames(zeros) <- list(letters[1:4], letters[1:4])
same(gclust_cluster(zeros[, 4:1]), c(a = 1, b = 1, c = 2, d = 3))
colnames(zeros) <- LETTERS[1:4]
raises("gclust_input_error", "different names", gclust_info(zeros))
raises("gclust_input_error", "no graph", gclust_info(diag(2)))

# Two modes and layers.
both <- sparseMatrix(c(1, 1, 2), 1:3, dimnames = list(c("a", "b"), c("b", "c", "d")))
sides <- gclust_cluster(both, bipartite = TRUE)
same(sides, c(a = 1, b = 2, b = 1, c = 1, d = 2))
same(gclust_score(both, sides, bipartite = TRUE)[["modularity"]], 4 / 9)
months <- factor(c("may", "june", "july"), c("may", "june", "july"))
calls <- graph_from_data_frame(data.frame(from = "a", to = c("b", "b", "c"), months), FALSE)
E(calls)$months <- months
copies <- gclust_cluster(calls, layers = "months", coupling = 0.1, ordered = TRUE, resolution = 5)
same(as.integer(copies$layer[copies$node == "a"]), 1:3)
same(gclust_score(calls, copies, layers = "months", coupling = 0.1)[["clusters"]], max(copies$cluster))

# Several partitions, overlaps and trees.
runs <- gclust_cluster(cliques, runs = 3)
same(colnames(runs), c("run1", "run2", "run3"))
stopifnot(identical(gclust_consensus(cliques, runs), labels))
counts <- gclust_score(cliques, runs, cluster_louvain(cliques))["clusters", ]
same(counts, c(run1 = 6, run2 = 6, run3 = 6, partition2 = 6))
same(gclust_score(cliques, labels, clusters = TRUE)$size, 6:1)
bowtie <- make_graph(c(combn(1:5, 2), combn(5:9, 2)), directed = FALSE)
cover <- gclust_bec2(bowtie, overlap = 0.5)
same(lengths(cover), c(1, 1, 1, 1, 2, 1, 1, 1, 1))
same(gclust_score(bowtie, cover)[["fscore"]], 1)
same(gclust_bec2(bowtie, s = c(0.4, 0.5), overlap = 0.5)[["s=0.5"]], cover)
path <- make_graph(~ z - a - m - b)
leaves <- attr(gclust_paris(path, tree = file), "leaves")
same(V(path)$name[leaves], c("a", "b", "m", "z"))

raises("gclust_usage_error", "did you mean", gclust_cluster(karate, resoluton = 1))
raises("gclust_input_error", "3 labels for 34", gclust_score(karate, 1:3))
raises("gclust_warning", "^truth: ", gclust_score(path, 1:4, truth = c(z = 1, a = 1, m = 2, q = 2)))
stopifnot(length(dir(tempdir(), "^gclust-")) == 0)
