# source() this file to run gclust on a graph of igraph, a sparse matrix of Matrix, or a file.
#
#   gclust("cluster", graph, resolution = 2, min_size = 5)     or     gclust_cluster(graph, ...)
#
# Named arguments are the flags of `gclust SUBCOMMAND --help`, and the others are partitions.
# The program is $GCLUST, or else gclust on the PATH. The manual's page is python-and-r.md.

gclust <- local({
  fail <- function(..., class = "gclust_input_error") {
    stop(errorCondition(paste0(...), class = c(class, "gclust_error")))
  }

  warn <- function(...) warning(warningCondition(paste0(...), class = "gclust_warning"))

  is_path <- function(value) is.character(value) && length(value) == 1 && is.null(names(value))

  as_text <- function(values) {
    if (is.numeric(values)) sprintf("%.15g", as.double(values)) else as.character(values)
  }

  json_text <- function(texts) {
    texts <- gsub('(["\\\\])', "\\\\\\1", enc2utf8(texts))
    for (code in if (any(grepl("[\1-\37]", texts))) 1:31) {
      texts <- gsub(intToUtf8(code), sprintf("\\u%04x", code), texts, fixed = TRUE)
    }
    sprintf('"%s"', texts)
  }

  json_list <- function(items) paste0("[", paste(items, collapse = ","), "]")

  # What gclust calls the nodes: their own names, but for empty, unprintable and repeated ones.
  texts_of <- function(names) {
    texts <- iconv(enc2utf8(as_text(names)), "UTF-8", "UTF-8", sub = "byte")
    odd <- is.na(texts) | texts == "" | grepl("[\1-\37]", texts)
    texts[odd] <- encodeString(texts[odd], quote = "'")
    make.unique(substr(texts, 1, 16000))
  }

  # Graphs become a list of count, names, from, to, and perhaps weights, directed, sides, layers.

  of_igraph <- function(graph, options) {
    ends <- igraph::as_edgelist(graph, names = FALSE)
    attribute <- function(key) {
      if (!key %in% igraph::edge_attr_names(graph)) fail("no edge has the attribute '", key, "'")
      igraph::edge_attr(graph, key)
    }
    key <- options[["weight"]]
    if (is.null(key) && igraph::is_weighted(graph)) key <- "weight"
    weights <- if (!is.null(key) && !isTRUE(options[["unweighted"]])) attribute(key)
    if (is.null(weights) && igraph::any_multiple(graph)) weights <- rep(1, nrow(ends))
    types <- igraph::vertex_attr(graph, "type")
    list(
      count = igraph::vcount(graph), names = igraph::vertex_attr(graph, "name"),
      from = ends[, 1], to = ends[, 2], weights = weights, directed = igraph::is_directed(graph),
      sides = if (all(types %in% 0:1)) as.integer(types %in% 1),
      layers = if (!is.null(options[["layers"]])) attribute(options[["layers"]])
    )
  }

  # Each cell once, whatever the class leaves implied. A stored 0 may be the closest distance.
  cells_of <- function(matrix, options) {
    close <- isTRUE(options[["distance"]]) || !is.null(options[["transform"]])
    general <- methods::as(methods::as(matrix, "CsparseMatrix"), "generalMatrix")
    general <- methods::as(general, "dMatrix")
    if (close && !isTRUE(options[["unweighted"]])) general else Matrix::drop0(general)
  }

  edges_of <- function(cells) {
    list(from = cells@i + 1L, to = rep(seq_len(ncol(cells)), diff(cells@p)), weights = cells@x)
  }

  # The nodes are the rows, and then the columns.
  of_rectangle <- function(cells) {
    graph <- edges_of(cells)
    graph$to <- graph$to + nrow(cells)
    c(graph, list(
      count = sum(dim(cells)), sides = rep(0:1, dim(cells)),
      names = c(rownames(cells, FALSE, "row"), colnames(cells, FALSE, "col"))
    ))
  }

  of_square <- function(cells, options) {
    names <- if (is.null(rownames(cells))) colnames(cells) else rownames(cells)
    columns <- colnames(cells)
    if (!is.null(columns) && !identical(columns, names) && !identical(columns, make.names(names))) {
      if (!setequal(columns, names) || anyDuplicated(names)) {
        fail("the rows and columns have different names; bipartite = TRUE reads two sets of nodes")
      }
      cells <- cells[, match(names, columns)]
    }
    graph <- edges_of(cells)
    if (isTRUE(!any(abs(cells - Matrix::t(cells)) > 1e-5 * abs(cells))) && all(cells@x != 0)) {
      graph <- c(lapply(graph, `[`, graph$from <= graph$to), directed = FALSE)
    } else if (is.null(options[["directed"]]) && is.null(options[["duplicates"]]) &&
      all(is.finite(cells@x) & cells@x != 0) && !isTRUE(options[["distance"]]) &&
      any(graph$from < graph$to) && any(graph$from > graph$to)) {
      warn(
        "the matrix is not symmetric, so its two directions were combined; directed = TRUE ",
        "keeps them apart, and directed = FALSE accepts this"
      )
    }
    c(graph, list(count = nrow(cells), names = names))
  }

  of_matrix <- function(matrix, options) {
    if (!is.null(options[["layers"]])) fail("a matrix has no layers", class = "gclust_usage_error")
    cells <- cells_of(matrix, options)
    two_modes <- nrow(cells) != ncol(cells) || isTRUE(options[["bipartite"]])
    graph <- if (two_modes) of_rectangle(cells) else of_square(cells, options)
    if (methods::is(matrix, "nMatrix") || methods::is(matrix, "lMatrix")) {
      graph$weights <- if (anyNA(cells@x)) graph$weights
    }
    graph
  }

  describe <- function(graph, options) {
    found <- if (inherits(graph, "igraph")) {
      of_igraph(graph, options)
    } else if (methods::is(graph, "sparseMatrix")) {
      of_matrix(graph, options)
    } else {
      fail(
        "a ", class(graph)[1], " is no graph; make one with igraph::graph_from_data_frame(x) or ",
        "Matrix::Matrix(x, sparse = TRUE)"
      )
    }
    found$texts <- texts_of(if (is.null(found$names)) seq_len(found$count) else found$names)
    if (anyNA(found$layers)) fail("an edge has no layer")
    if (!is.null(found$layers)) {
      # gclust orders layers by name, and a factor's levels have an order of their own.
      found$layer_values <- sort(unique(found$layers))
      ranks <- if (is.factor(found$layers)) sprintf("%d ", as.integer(found$layer_values))
      found$layer_texts <- texts_of(paste0(ranks, trimws(as_text(found$layer_values))))
    }
    found
  }

  # As node-link JSON, which alone can state directions, sides, layers and any name.
  save_graph <- function(graph, path) {
    weights <- graph$weights
    bad <- if (is.numeric(weights) || is.logical(weights)) !is.finite(weights) else !is.null(weights)
    if (any(bad)) {
      at <- which(bad)[1]
      fail(
        "the weight of the edge from ", graph$texts[graph$from[at]], " to ",
        graph$texts[graph$to[at]], " is no finite number"
      )
    }
    value <- if (is.null(weights)) "null" else sprintf("%.17g", as.double(weights))
    if (!is.null(graph$layers)) {
      layers <- json_text(graph$layer_texts)[match(graph$layers, graph$layer_values)]
      value <- sprintf('{"weight":%s,"layer":%s}', value, layers)
    }
    sides <- if (length(graph$sides)) sprintf(',"type":%d', graph$sides) else ""
    commas <- function(count) ifelse(seq_len(count) < count, ",", "")
    nodes <- sprintf(
      '{"id":%d,"name":%s%s}%s', seq_len(graph$count), json_text(graph$texts), sides,
      commas(graph$count)
    )
    edges <- sprintf("[%d,%d,%s]%s", graph$from, graph$to, value, commas(length(graph$from)))
    direction <- sprintf('"directed":%s,', tolower(graph[["directed"]]))
    writeLines(c("{", direction, '"nodes":[', nodes, '],"edges":[', edges, "]}"), path, useBytes = TRUE)
    path
  }

  # The texts of a partition's nodes, which go by name, or without names by position.
  nodes_of <- function(names, count, graph) {
    if (is.null(graph) && is.null(names)) fail("a partition of a file's graph needs names")
    if (is.null(graph)) return(as_text(names))
    if (is.null(names) || identical(names, as.character(graph$names))) {
      if (count != graph$count) fail("there are ", count, " labels for ", graph$count, " nodes")
      return(graph$texts)
    }
    own <- if (is.null(graph$names)) seq_len(graph$count) else graph$names
    if (anyDuplicated(own)) fail("the nodes' names repeat, so give the labels in their order")
    wanted <- if (is.numeric(own)) suppressWarnings(as.numeric(names)) else names # 1e+05 is 100000
    texts <- graph$texts[match(wanted, own)]
    strangers <- is.na(texts)
    texts[strangers] <- texts_of(c(graph$texts, as_text(names[strangers])))[-seq_len(graph$count)]
    texts
  }

  json_labels <- function(labels) {
    if (is.list(labels)) return(vapply(labels, function(own) json_list(json_labels(own)), ""))
    ifelse(is.na(labels), "null", json_text(as_text(labels)))
  }

  save_partitions <- function(value, graph, path, name = "cluster") {
    if (is_path(value)) return(path.expand(value))
    if (inherits(value, "communities")) value <- igraph::membership(value)
    keys <- list(node = names(value))
    columns <- stats::setNames(list(value), name)
    if (length(dim(value)) == 2) {
      numbered <- is.data.frame(value) && is.integer(attr(value, "row.names"))
      keys$node <- if (!numbered) rownames(value)
      rownames(value) <- NULL
      columns <- as.list(as.data.frame(value))
      for (key in intersect(c("node", "side", "layer"), names(columns))) {
        keys[[key]] <- columns[[key]]
        columns[[key]] <- NULL
      }
    }
    layers <- keys$layer
    if (!is.null(graph$layers)) layers <- graph$layer_texts[match(layers, graph$layer_values)]
    parts <- sprintf('{"name":%s,"labels":%s}', json_text(names(columns)), vapply(
      columns, function(labels) json_list(json_labels(labels)), ""
    ))
    file <- file(path, "ab")
    on.exit(close(file))
    writeLines(useBytes = TRUE, con = file, c(
      '{"nodes":', json_list(json_text(nodes_of(keys$node, NROW(value), graph))),
      if (length(keys$side)) c(',"sides":', json_list(keys$side)),
      if (length(layers)) c(',"layers":', json_list(json_text(as_text(layers)))),
      ',"partitions":', json_list(parts), "}"
    ))
    path
  }

  flags <- function(options) {
    unlist(Map(function(key, value) {
      flag <- paste0(if (nchar(key) > 1) "--" else "-", gsub("_", "-", key))
      if (isTRUE(value)) return(flag)
      if (isFALSE(value)) return(if (key %in% c("header", "comments", "refine")) paste0("--no-", key))
      paste0(flag, "=", paste(path.expand(as_text(value)), collapse = ","))
    }, names(options), options))
  }

  # Returns the file that holds the standard output. If that is `parsed`, no spreadsheet gets it.
  run <- function(command, operands, options, folder, parsed) {
    program <- Sys.which(if (nzchar(Sys.getenv("GCLUST"))) Sys.getenv("GCLUST") else "gclust")
    if (!nzchar(program)) fail("gclust is not on the PATH; set GCLUST to its file", class = NULL)
    files <- file.path(folder, c("result", "messages"))
    words <- c(command, if (!isTRUE(options[["verbose"]])) "--quiet", flags(options), "--", operands)
    status <- system2(program, shQuote(words), files[1], files[2], "/dev/null", env = "GCLUST_NO_MPI=1")
    lines <- gsub(paste0(folder, "/"), "\1", readLines(files[2], warn = FALSE), fixed = TRUE)
    lines <- gsub("\1(\\w+)(: line [0-9]+)?", "\\1", lines) # the caller never saw our files
    said <- function(kind) sub("^gclust: \\w+: ", "", lines[startsWith(lines, paste0("gclust: ", kind))])
    for (line in lines[!grepl("^gclust: (warning|error): ", lines)]) message(line)
    for (line in said("warning: ")) {
      if (!(parsed && grepl("a spreadsheet would run", line))) warn(line)
    }
    if (status != 0) {
      class <- c("gclust_usage_error", "gclust_input_error")[status == 2:3]
      fail(c(said("error: "), paste("gclust ended with status", status))[1], class = class)
    }
    files[1]
  }

  # A matrix of text, so that no name is taken for a number or for NA.
  read_cells <- function(path) {
    cells <- function(...) {
      scan(path, "", ..., sep = "\t", quote = '"', na.strings = NULL, quiet = TRUE, encoding = "UTF-8")
    }
    header <- cells(nlines = 1)
    rows <- cells()[-seq_along(header)]
    matrix(rows, ncol = length(header), byrow = TRUE, dimnames = list(NULL, header))
  }

  # Each column has a table, whose header is the only row without a number.
  read_covers <- function(cells, graph) {
    labels <- cells[, 2]
    header <- !grepl("^[0-9]+$", labels)
    covers <- lapply(split(which(!header), cumsum(header)[!header]), function(rows) {
      by_node <- split(as.integer(labels[rows]) + 1L, match(cells[rows, 1], graph$texts))
      stats::setNames(by_node, graph$names[as.integer(names(by_node))])
    })
    if (any(header)) stats::setNames(covers, c(colnames(cells)[2], labels[header])) else covers[[1]]
  }

  # R counts clusters from 1. Labels that were `kept` stay, and text stays text.
  read_labels <- function(path, graph, options, kept) {
    cells <- read_cells(path)
    keys <- colnames(cells) %in% c("node", "side", "layer")
    if (is.null(graph)) graph <- list(texts = unique(cells[, 1]), names = unique(cells[, 1]))
    at <- match(cells[, 1], graph$texts)
    if (!is.null(options[["overlap"]])) {
      if (sum(keys) > 1) fail("overlaps need nodes whose names differ between the sides")
      return(read_covers(cells, graph))
    }
    labels <- cells[, !keys, drop = FALSE]
    if (is_path(kept) || !is.character(kept) && !is.factor(kept)) {
      labels <- utils::type.convert(labels, na.strings = character(), as.is = TRUE)
    }
    if (is.null(kept)) labels <- labels + 1L
    if (sum(keys) > 1) {
      table <- data.frame(node = if (is.null(graph$names)) at else graph$names[at])
      if ("side" %in% colnames(cells)) table$side <- as.integer(cells[, "side"])
      if ("layer" %in% colnames(cells)) table$layer <- cells[, "layer"]
      if (length(table$layer) && !is.null(graph$layers)) {
        table$layer <- graph$layer_values[match(table$layer, graph$layer_texts)]
      }
      return(cbind(table, labels))
    }
    labels <- labels[order(at), , drop = FALSE]
    rownames(labels) <- graph$names
    if (ncol(labels) == 1) labels <- stats::setNames(as.vector(labels), graph$names)
    structure(labels, leaves = if (!is.null(options[["tree"]])) at)
  }

  read_measures <- function(path, options) {
    if (isTRUE(options[["clusters"]])) return(utils::read.delim(path, check.names = FALSE))
    table <- utils::read.delim(path, row.names = NULL, check.names = FALSE)
    values <- matrix(unlist(table[-1]), nrow(table), dimnames = list(table[[1]], names(table)[-1]))
    if (ncol(values) == 1) values[, 1] else values
  }

  function(command, graph, ...) {
    arguments <- Filter(Negate(is.null), list(...))
    keys <- gsub(".", "_", methods::allNames(arguments), fixed = TRUE)
    options <- stats::setNames(arguments, keys)[keys != ""]
    writes <- command %in% c("convert", "report", "knn") || any(c("o", "output") %in% keys)
    if (!writes) options$to <- "tsv"
    folder <- tempfile("gclust-")
    dir.create(folder)
    on.exit(unlink(folder, recursive = TRUE))

    own <- if (!is_path(graph)) describe(graph, options)
    operands <- if (is.null(own)) path.expand(graph) else save_graph(own, file.path(folder, "graph"))
    if (!is.null(own)) {
      options[c("from", "node_names")] <- list("json", "name")
      options$weight <- NULL
      if (!is.null(own$layers)) options$layers <- "layer"
      if (isTRUE(own[["directed"]]) && !any(c("directed", "bipartite") %in% keys)) options$directed <- TRUE
    }
    # They share a file, as gclust would name the columns of several after their paths.
    partitions <- arguments[keys == ""]
    names <- if (length(partitions) > 1) paste0("partition", seq_along(partitions)) else "cluster"
    shared <- file.path(folder, "partitions")
    paths <- lapply(seq_along(partitions), function(at) {
      save_partitions(partitions[[at]], own, shared, names[at])
    })
    operands <- c(operands, unlist(paths)[!duplicated(paths) | paths != shared])
    kept <- if (is.null(options[["fixed"]])) options[["match"]] else options[["fixed"]]
    if (inherits(kept, "communities")) kept <- igraph::membership(kept)
    for (key in intersect(c("fixed", "match", "init", "truth"), keys)) {
      options[[key]] <- save_partitions(options[[key]], own, file.path(folder, key))
    }

    result <- run(command, operands, options, folder, parsed = !writes)
    if (writes) return(invisible(readLines(result, encoding = "UTF-8")))
    if (command %in% c("score", "info")) return(read_measures(result, options))
    read_labels(result, own, options, kept)
  }
})

gclust_pasco <- function(graph, ...) gclust("pasco", graph, ...)
gclust_cluster <- function(graph, ...) gclust("cluster", graph, ...)
gclust_paris <- function(graph, ...) gclust("paris", graph, ...)
gclust_bec2 <- function(graph, ...) gclust("bec2", graph, ...)
gclust_consensus <- function(graph, ...) gclust("consensus", graph, ...)
gclust_score <- function(graph, ...) gclust("score", graph, ...)
gclust_info <- function(graph, ...) gclust("info", graph, ...)
gclust_convert <- function(graph, ...) gclust("convert", graph, ...)
gclust_report <- function(graph, ...) gclust("report", graph, ...)
