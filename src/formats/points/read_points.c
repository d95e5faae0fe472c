/* How a file is matched to a format of points, and how its rows come into node order. */
#include "point_file.h"

#include "gclust/base/parallel.h"

typedef enum { TABLE, NPY, NPZ, H5AD, FORMATS } point_format;

/* Sparse points become dense, which a small file must not blow up without bound. */
enum { MOST_RATIO = 1000, FREE_ALLOWANCE = 1 << 25 };

const char *gc_point_format(size_t index) {
    static const char *const names[FORMATS] = {"table", "npy", "npz", "h5ad"};
    return index < FORMATS ? names[index] : NULL;
}

static point_format format_of(const gc_input *input) {
    return gc_is_npy(input) ? NPY : gc_is_hdf5(input) ? H5AD : gc_is_npz(input) ? NPZ : TABLE;
}

static bool is_binary(const gc_input *input) {
    return format_of(input) != TABLE;
}

static gc_status add_cell(void *context, size_t row, size_t column, double value) {
    const gc_point_file *file = context;
    const uint32_t *chosen = file->chosen_count == file->width
                                 ? file->chosen + column
                                 : bsearch(&(uint32_t){(uint32_t)column}, file->chosen,
                                           file->chosen_count, sizeof *chosen, gc_compare_nodes);
    if (chosen) {
        gc_point(file->points, row)[chosen - file->chosen] += value;
    }
    return GC_OK;
}

/* Copies the rows of a dense matrix, and checks those of any. */
static gc_status fill_rows(const gc_point_file *file, const gc_stored_matrix *matrix) {
    const gc_points *points = file->points;
    size_t axes = points->dimensions;
    size_t bad = SIZE_MAX;
#pragma omp parallel for reduction(min : bad) num_threads(gc_threads_for(points->count *axes))
    for (size_t row = 0; row < points->count; row++) {
        double *point = gc_point(points, row);
        for (size_t axis = 0, run = axes == file->width ? axes : 1;
             matrix->layout == GC_DENSE && axis < axes; axis += run) {
            gc_array_numbers(&matrix->data, row * file->width + file->chosen[axis], run,
                             point + axis);
        }
        for (size_t axis = 0; axis < axes; axis++) {
            if (!gc_is_coordinate(point[axis]) && bad == SIZE_MAX) {
                bad = row * axes + axis;
            }
        }
    }
    if (bad == SIZE_MAX) {
        return GC_OK;
    }
    return gc_fail(file->error, GC_BAD_INPUT,
                   "row %zu, column %u (both from 1) holds %g, which is not a real number up to "
                   "%g; mend the row, or leave the column out with --columns",
                   bad / axes + 1, file->chosen[bad % axes] + 1,
                   gc_point(points, bad / axes)[bad % axes], GC_MAX_COORDINATE);
}

static gc_status take_matrix(gc_point_file *file, const gc_stored_matrix *matrix) {
    file->width = matrix->columns;
    gc_status status = gc_choose_columns(file);
    if (status == GC_OK &&
        matrix->rows * file->chosen_count > file->input->length * MOST_RATIO + FREE_ALLOWANCE) {
        status =
            gc_fail(file->error, GC_BAD_INPUT,
                    "the matrix is too sparse to be held in full; reduce it first, as PCA does");
    }
    status = status ? status
                    : gc_points_create((gc_node)matrix->rows, file->chosen_count, file->points,
                                       file->error);
    if (status == GC_OK && matrix->layout != GC_DENSE) {
        status = gc_stored_visit(matrix, add_cell, file, file->error);
    }
    status = status ? status : fill_rows(file, matrix);
    if (status == GC_OK && matrix->names.count > 0 &&
        !(file->handles = gc_alloc(matrix->rows, sizeof *file->handles))) {
        status = gc_out_of_memory(file->error);
    }
    for (size_t row = 0; status == GC_OK && row < matrix->names.count; row++) {
        status = gc_builder_node(&file->builder, gc_array_text(&matrix->names, row),
                                 &file->handles[row], file->error);
    }
    return status ? status : gc_doubt_columns(file);
}

static gc_status read_matrix(gc_point_file *file, point_format format) {
    gc_anndata_choice choice = {file->options->entry, file->options->node_names, "obsm", "X_pca",
                                "run scanpy.pp.pca, or give --entry, such as --entry X"};
    gc_stored_matrix matrix;
    gc_report_detected(file->report, "%s", gc_point_format(format));
    gc_status status =
        format == NPY   ? gc_read_npy(file->input, &matrix, file->error)
        : format == NPZ ? gc_read_npz(file->input, &matrix, file->error)
                        : gc_read_anndata(file->input, choice, &matrix, file->report, file->error);
    status = status ? status : take_matrix(file, &matrix);
    gc_stored_free(&matrix);
    return status;
}

static gc_status check_options(const gc_graph_read_options *options, point_format format,
                               gc_error *error) {
    if (options->format && strcmp(options->format, gc_point_format(format)) != 0) {
        return gc_fail(error, GC_BAD_INPUT, "is not a %s file", options->format);
    }
    const char *misplaced = options->entry && format != H5AD        ? "--entry"
                            : format == TABLE                       ? NULL
                            : options->node_names && format != H5AD ? "--node-names"
                            : options->header == GC_HEADER_PRESENT  ? "--header"
                                                                    : NULL;
    return misplaced ? gc_fail(error, GC_USAGE, "is read as %s, to which %s does not apply",
                               gc_point_format(format), misplaced)
                     : GC_OK;
}

/* The builder orders the names as it does those of any graph. */
static gc_status order_by_name(gc_point_file *file, gc_names *names) {
    gc_node count = file->points->count;
    gc_node *order = gc_alloc(count, sizeof *order);
    gc_named_graph nodes = {0};
    gc_status status = order ? GC_OK : gc_out_of_memory(file->error);
    file->builder.listed = file->handles;
    status = status ? status
                    : gc_builder_finish(&file->builder, &nodes, &(gc_read_report){0}, file->error);
    for (gc_node row = 0; status == GC_OK && row < count; row++) {
        order[gc_listed_node(&nodes.names, row)] = row;
    }
    if (status == GC_OK && nodes.names.listed) {
        status = gc_points_reorder(file->points, order, file->error);
    }
    free(nodes.names.listed);
    *names = nodes.names;
    names->listed = NULL;
    nodes.names = (gc_names){0};
    gc_named_graph_free(&nodes);
    free(order);
    return status;
}

gc_status gc_parse_points(gc_input *input, const gc_graph_read_options *options, gc_points *points,
                          gc_names *names, gc_read_report *report, gc_error *error) {
    gc_point_file file = {input, options, report, error, .named_by = SIZE_MAX, .points = points};
    point_format format = format_of(input);
    gc_status status = check_options(options, format, error);
    status = status || format != TABLE ? status : gc_input_decode(input, error);
    gc_report_detected(report, "%s", input->notes);
    status = status ? status : gc_builder_start(&file.builder, input, options, error);
    if (status == GC_OK) {
        status = format == TABLE ? gc_read_point_table(&file) : read_matrix(&file, format);
    }
    if (status == GC_OK && file.handles) {
        gc_input_discard(input);
        status = order_by_name(&file, names);
    } else if (status == GC_OK) {
        gc_report_detected(report, "rows numbered from 0");
        status = gc_names_numbered(0, points->count, names, error);
    }
    gc_builder_free(&file.builder);
    free(file.headings);
    free(file.chosen);
    free(file.handles);
    return gc_in_file(status, input, error);
}

gc_status gc_read_points(const char *path, const gc_graph_read_options *options, gc_points *points,
                         gc_names *names, gc_read_report *report, gc_error *error) {
    gc_input input = {0};
    gc_status status = gc_input_open_until(path, is_binary, &input, error);
    status = status ? status : gc_parse_points(&input, options, points, names, report, error);
    gc_input_close(&input);
    return status;
}
