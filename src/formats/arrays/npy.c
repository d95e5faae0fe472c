/* NumPy's .npy: a signature, a version, a Python dictionary with its length before it, and the
 * items. SciPy's .npz is a zip archive of such arrays. The Python module adds two things to it: the
 * format "dense", and the rows' names in the member gclust_names. */
#include "../arrays.h"

static const char signature[] = "\x93NUMPY";

bool gc_is_npy(const gc_input *input) {
    return input->length >= 6 && memcmp(input->bytes, signature, 6) == 0;
}

bool gc_is_npz(const gc_input *input) {
    return gc_input_has_member(input, "format.npy");
}

/* Takes `prefix`, and the spaces before it, off the text. */
static bool take(gc_text *text, const char *prefix) {
    *text = gc_text_trim(*text);
    bool found = gc_text_starts_with(*text, prefix);
    *text = gc_text_between(text->bytes + (found ? strlen(prefix) : 0), gc_text_end(*text));
    return found;
}

static bool take_quote(gc_text *text) {
    return take(text, "'") || take(text, "\"");
}

static bool take_size(gc_text *text, size_t *size) {
    *text = gc_text_trim(*text);
    size_t digits = 0;
    for (*size = 0; digits < text->length && digits < 15 && gc_is_digit(text->bytes[digits]);
         digits++) {
        *size = *size * 10 + (size_t)(text->bytes[digits] - '0');
    }
    *text = gc_text_between(text->bytes + digits, gc_text_end(*text));
    return digits > 0;
}

/* What follows the key and its colon; empty if the header lacks them. */
static gc_text value_of(gc_text header, const char *key) {
    const char *at = memmem(header.bytes, header.length, key, strlen(key));
    gc_text rest =
        gc_text_between(at ? at + strlen(key) : gc_text_end(header), gc_text_end(header));
    return take_quote(&rest) && take(&rest, ":") ? rest : (gc_text){"", 0};
}

/* Such as '<f4'. */
static bool parse_type(gc_text text, gc_array *array) {
    static const char letters[] = "biufcS";
    bool little = take_quote(&text) && take(&text, "<");
    bool big = !little && take(&text, ">");
    const char *letter = (little || big || take(&text, "|") || take(&text, "=")) && text.length > 0
                             ? memchr(letters, text.bytes[0], sizeof letters - 1)
                             : NULL;
    if (!letter) {
        return false;
    }
    text = gc_text_between(text.bytes + 1, gc_text_end(text));
    array->kind = GC_BOOLEANS + (int)(letter - letters);
    array->swapped = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? little : big;
    if (!take_size(&text, &array->size) || !take_quote(&text) || array->size == 0) {
        return false;
    }
    size_t size = array->size;
    size_t part = array->kind == GC_COMPLEX ? size / 2 : size;
    bool real = array->kind == GC_REALS || array->kind == GC_COMPLEX;
    return array->kind == GC_TEXTS ||
           ((size & (size - 1)) == 0 &&
            (real ? part >= 2 && part <= sizeof(long double) : size <= 8));
}

/* Counts all the axes, but keeps only the first few. */
static bool parse_shape(gc_text text, gc_array *array) {
    bool sound = take(&text, "(");
    array->count = 1;
    for (size_t length = 0; sound && take_size(&text, &length); array->axes++) {
        if (array->axes < GC_MOST_AXES) {
            array->shape[array->axes] = length;
        }
        take(&text, "L"); /* Python 2 */
        sound = !__builtin_mul_overflow(array->count, length, &array->count);
        if (!take(&text, ",")) {
            array->axes++;
            break;
        }
    }
    return sound && take(&text, ")");
}

static gc_status parse(const gc_input *input, gc_array *array, gc_error *error) {
    const uint8_t *bytes = (const uint8_t *)input->bytes;
    if (!gc_is_npy(input) || input->length < 16 || bytes[6] < 1 || bytes[6] > 3) {
        return gc_fail(error, GC_BAD_INPUT, "the NumPy array is cut off, or of an unknown version");
    }
    size_t start = bytes[6] == 1 ? 10 : 12;
    size_t length = gc_load_word(input->bytes + 8) & (bytes[6] == 1 ? UINT16_MAX : UINT32_MAX);
    gc_text header = {input->bytes + start, length <= input->length - start ? length : 0};
    gc_text order = value_of(header, "fortran_order");
    array->by_columns = take(&order, "True");
    if (!parse_shape(value_of(header, "shape"), array) ||
        !(array->by_columns || take(&order, "False"))) {
        return gc_fail(error, GC_BAD_INPUT, "the NumPy array's header is cut off or damaged");
    }
    if (!parse_type(value_of(header, "descr"), array)) {
        return gc_fail(error, GC_BAD_INPUT,
                       "the NumPy array holds objects, records or text; save array.astype(float), "
                       "or a sparse matrix with scipy.sparse.save_npz");
    }
    if (array->axes > GC_MOST_AXES) {
        return gc_fail(error, GC_BAD_INPUT,
                       "the array has %zu axes, not 2; reshape it to rows and columns",
                       array->axes);
    }
    array->bytes = gc_text_end(header);
    size_t held = input->length - start - length;
    if (held % array->size != 0 || held / array->size != array->count) {
        return gc_fail(error, GC_BAD_INPUT, "the NumPy array %s",
                       held / array->size < array->count ? "is cut off"
                                                         : "has further data after it");
    }
    return GC_OK;
}

gc_status gc_read_npy(const gc_input *input, gc_stored_matrix *matrix, gc_error *error) {
    *matrix = (gc_stored_matrix){0};
    gc_status status = parse(input, &matrix->data, error);
    return status ? status : gc_stored_check(matrix, NULL, error);
}

static gc_status read_member(const gc_input *zip, const char *name, gc_array *array,
                             gc_error *error) {
    gc_input member;
    gc_status status = gc_input_member(zip, name, &member, error);
    array->storage = member.storage;
    return status ? status : parse(&member, array, error);
}

static gc_status read_names(const gc_input *zip, gc_stored_matrix *matrix, gc_error *error) {
    static const char member[] = "gclust_names.npy";
    if (!gc_input_has_member(zip, member)) {
        return GC_OK;
    }
    gc_status status = read_member(zip, member, &matrix->names, error);
    if (status == GC_OK &&
        (matrix->names.kind != GC_TEXTS || matrix->names.count != matrix->rows)) {
        return gc_fail(error, GC_BAD_INPUT, "%s gives no name to each row", member);
    }
    gc_error flaw = {0};
    status = status ? status : gc_check_row_names(&matrix->names, &flaw, error);
    return flaw.message[0] ? gc_fail(error, GC_BAD_INPUT, "%s", flaw.message) : status;
}

gc_status gc_read_npz(const gc_input *input, gc_stored_matrix *matrix, gc_error *error) {
    static const char *const members[][2] = {
        [GC_DENSE] = {"coords.npy"}, /* COO's other form */
        [GC_CSR] = {"indptr.npy", "indices.npy"},
        [GC_CSC] = {"indptr.npy", "indices.npy"},
        [GC_BSR] = {"indptr.npy", "indices.npy"},
        [GC_COO] = {"row.npy", "col.npy"},
        [GC_DIA] = {"offsets.npy"},
    };
    *matrix = (gc_stored_matrix){0};
    gc_array format = {0};
    gc_array shape = {0};
    gc_status status = read_member(input, "format.npy", &format, error);
    bool named = status == GC_OK && format.kind == GC_TEXTS && format.count == 1;
    gc_text layout = named ? gc_array_text(&format, 0) : gc_text_of("");
    bool dense = gc_text_is(layout, "dense");
    if (status == GC_OK && !dense && !gc_layout_named(layout, &matrix->layout)) {
        status = gc_fail(error, GC_BAD_INPUT, "holds no matrix of scipy.sparse.save_npz");
    }
    if (status == GC_OK && !dense) {
        bool stacked = matrix->layout == GC_COO && gc_input_has_member(input, "coords.npy");
        const char *const *names = members[stacked ? GC_DENSE : matrix->layout];
        status = read_member(input, names[0], &matrix->major, error);
        status = status || !names[1] ? status : read_member(input, names[1], &matrix->minor, error);
    }
    status = status ? status : read_member(input, "data.npy", &matrix->data, error);
    status = status ? status : read_member(input, "shape.npy", &shape, error);
    status = status ? status : gc_stored_check(matrix, &shape, error);
    status = status ? status : read_names(input, matrix, error);
    gc_array_free(&format);
    gc_array_free(&shape);
    return status;
}
