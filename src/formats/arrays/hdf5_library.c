/* The adapter for HDF5. The library is loaded on first use, because it brings along so many others
 * that linking it would slow the start of every command. GC_HDF5 is the name of its file. The
 * portable program, GC_STATIC, holds it instead. */
#include "hdf5_file.h"

#ifndef GC_HDF5

gc_status gc_hdf5_load(gc_error *error) {
    return gc_fail(error, GC_BAD_INPUT,
                   "is an HDF5 file, such as .h5ad, but this gclust was built without HDF5; build "
                   "it with 'make HDF5=1', or save the matrix as .npy or .npz");
}

gc_status gc_hdf5_fetch(const gc_input *input, const char *path, const char *attribute,
                        gc_array *array, gc_error *error) {
    (void)input, (void)path, (void)attribute, (void)array;
    return gc_hdf5_load(error);
}

#else

#include "lzf.h"

#include "gclust/base/memory.h"

#include <dlfcn.h>
#include <hdf5.h>

enum { MOST_RATIO = 1000, FREE_ALLOWANCE = 256 << 20, LZF = 32000, NAME_ROOM = 256 };

// clang-format off
#define SYMBOLS(X) \
    X(open) X(Aexists) X(Aget_space) X(Aget_type) X(Aopen) X(Aread) X(Dget_create_plist) \
    X(Dget_space) X(Dget_type) X(Dread) X(Fopen) X(Gget_info) X(Iget_type) X(Lexists) \
    X(Lget_name_by_idx) X(Oopen) X(Pcreate) X(Pget_external_count) X(Pget_filter2) X(Pget_layout) \
    X(Pget_nfilters) X(Pset_fapl_core) X(Pset_file_image) X(Pset_file_image_callbacks) \
    X(P_CLS_FILE_ACCESS_ID_g) X(Sget_simple_extent_dims) X(Sget_simple_extent_npoints) \
    X(Tcreate) X(Tget_array_dims2) X(Tget_array_ndims) X(Tget_class) X(Tget_member_index) \
    X(Tget_member_name) X(Tget_member_type) X(Tget_native_type) X(Tget_nmembers) X(Tget_sign) \
    X(Tget_size) X(Tget_super) X(Tinsert) X(Tis_variable_str) X(Zfilter_avail) X(Zregister)
// clang-format on

#define FIELD(name) __typeof__(H5##name) *name; // NOLINT(bugprone-macro-parentheses)
static struct { SYMBOLS(FIELD) } h5;

#ifdef GC_STATIC
#define PLUGIN_ADVICE ""

gc_status gc_hdf5_load(gc_error *error) {
    (void)error;
#define LOAD(name) h5.name = &H5##name;
    SYMBOLS(LOAD)
    return GC_OK;
}
#else
#define PLUGIN_ADVICE "set HDF5_PLUGIN_PATH, or "

gc_status gc_hdf5_load(gc_error *error) {
    static void *library;
    library = library ? library : dlopen(GC_HDF5, RTLD_LAZY);
    library = library ? library : dlopen(strrchr(GC_HDF5, '/') + 1, RTLD_LAZY);
    bool whole = library != NULL;
#define LOAD(name) whole = whole && (h5.name = dlsym(library, "H5" #name));
    SYMBOLS(LOAD)
    return whole ? GC_OK : gc_fail(error, GC_FAILED, ".h5ad needs the HDF5 library: %s", dlerror());
}
#endif

static gc_status damaged(gc_error *error) {
    return gc_fail(error, GC_BAD_INPUT, "the HDF5 data is cut off or damaged");
}

/* These three lend HDF5 the input's bytes, which it would otherwise copy. */
static const char *image;

static void *lend(size_t size, H5FD_file_image_op_t step, void *context) {
    (void)size, (void)step, (void)context;
    return (void *)image;
}

static void *skip_copy(void *target, const void *source, size_t size, H5FD_file_image_op_t step,
                       void *context) {
    (void)source, (void)size, (void)step, (void)context;
    return target;
}

static herr_t skip_free(void *bytes, H5FD_file_image_op_t step, void *context) {
    (void)bytes, (void)step, (void)context;
    return 0;
}

/* h5py's own compression. Its third parameter is the size of a chunk. */
static size_t undo_lzf(unsigned flags, size_t count, const unsigned parameters[], size_t length,
                       size_t *room, void **bytes) {
    (void)flags;
    size_t size = count >= 3 && parameters[2] > 0 ? parameters[2] : GC_LZF_MOST_RATIO * length;
    uint8_t *unpacked = gc_alloc(size, 1);
    size_t made = unpacked ? gc_lzf_unpack(*bytes, length, unpacked, size) : 0;
    free(*bytes);
    *bytes = unpacked;
    *room = size;
    return made;
}

static hid_t open_image(const gc_input *input) {
    h5.open();
#ifdef GC_STATIC
    H5PLset_loading_state(0); /* a plugin would bring a second C library into the process */
#endif
    h5.Zregister(&(H5Z_class2_t){H5Z_CLASS_T_VERS, LZF, 0, 1, "lzf", .filter = undo_lzf});
    image = input->bytes;
    hid_t access = h5.Pcreate(*h5.P_CLS_FILE_ACCESS_ID_g);
    h5.Pset_fapl_core(access, 1 << 16, false);
    h5.Pset_file_image_callbacks(access,
                                 &(H5FD_file_image_callbacks_t){lend, skip_copy, NULL, skip_free});
    h5.Pset_file_image(access, (void *)image, input->length);
    return h5.Fopen("/dev/null/image", 0, access); /* a name that no file can have; read only */
}

/* An object, its attribute, or a field of its records. */
typedef struct {
    hid_t object;
    hid_t type; /* unless it is a group */
    bool attribute;
    const char *field;
} place;

static bool is_records(place at) {
    return at.type > 0 && h5.Tget_class(at.type) == H5T_COMPOUND;
}

/* Positive if it exists, 0 if not, and negative if the file is damaged. */
static int step_into(place *at, const char *name) {
    if (at->type > 0) {
        int index = is_records(*at) && !at->field ? h5.Tget_member_index(at->type, name) : -1;
        *at = (place){at->object, index < 0 ? 0 : h5.Tget_member_type(at->type, (unsigned)index),
                      false, name};
        return index >= 0;
    }
    int found = h5.Lexists(at->object, name, H5P_DEFAULT);
    if (found > 0) {
        at->object = h5.Oopen(at->object, name, H5P_DEFAULT);
        at->type = h5.Iget_type(at->object) == H5I_GROUP ? 0 : h5.Dget_type(at->object);
    }
    return at->type < 0 ? -1 : found;
}

static gc_status list_members(place at, gc_array *array, gc_error *error) {
    H5G_info_t group = {.nlinks = (hsize_t)(at.type > 0 ? h5.Tget_nmembers(at.type) : 0)};
    if ((at.type == 0 && h5.Gget_info(at.object, &group) < 0) || group.nlinks > 1 << 20) {
        return damaged(error);
    }
    *array = (gc_array){GC_MEMBERS, NAME_ROOM, .count = group.nlinks};
    char *names = array->storage = gc_alloc_zeroed(array->count, NAME_ROOM);
    for (unsigned index = 0; names && index < array->count; index++) {
        char *name = names + (size_t)index * NAME_ROOM;
        if (at.type > 0) {
            strncpy(name, h5.Tget_member_name(at.type, index), NAME_ROOM - 1);
        } else {
            h5.Lget_name_by_idx(at.object, ".", H5_INDEX_NAME, H5_ITER_INC, index, name, NAME_ROOM,
                                H5P_DEFAULT);
        }
    }
    return names ? GC_OK : gc_out_of_memory(error);
}

/* Data in other files would be read as zeros if those are missing. */
static gc_status check_storage(hid_t dataset, gc_error *error) {
    hid_t settings = h5.Dget_create_plist(dataset);
    if (h5.Pget_layout(settings) == H5D_VIRTUAL || h5.Pget_external_count(settings) > 0) {
        return gc_fail(error, GC_BAD_INPUT, "keeps its data in other files; write it again whole");
    }
    for (int index = 0; index < h5.Pget_nfilters(settings); index++) {
        char name[32] = "";
        H5Z_filter_t filter = h5.Pget_filter2(settings, (unsigned)index, &(unsigned){0},
                                              &(size_t){0}, NULL, sizeof name - 1, name, NULL);
        if (h5.Zfilter_avail(filter) <= 0) {
            return gc_fail(error, GC_BAD_INPUT,
                           "needs the HDF5 filter %d (%s); " PLUGIN_ADVICE
                           "write it again with compression=\"gzip\"",
                           filter, name);
        }
    }
    return GC_OK;
}

/* Sets all but the bytes. `item` is in this CPU's form. False for what we cannot hold. */
static bool describe(hid_t space, hid_t item, gc_array *array) {
    hsize_t shape[2 * H5S_MAX_RANK];
    int axes = h5.Sget_simple_extent_dims(space, shape, NULL);
    if (axes >= 0 && h5.Tget_class(item) == H5T_ARRAY) {
        axes += h5.Tget_array_dims2(item, shape + axes) < 0 ? GC_MOST_AXES + 1
                                                            : h5.Tget_array_ndims(item);
        item = h5.Tget_super(item);
    }
    H5T_class_t class = h5.Tget_class(item);
    *array = (gc_array){.size = h5.Tget_size(item), .axes = (size_t)axes};
    array->kind = class == H5T_STRING                  ? GC_TEXTS
                  : class == H5T_FLOAT                 ? GC_REALS
                  : class == H5T_ENUM                  ? GC_BOOLEANS
                  : class != H5T_INTEGER               ? GC_ABSENT
                  : h5.Tget_sign(item) == H5T_SGN_NONE ? GC_NATURALS
                                                       : GC_INTEGERS;
    array->count = h5.Sget_simple_extent_npoints(space) != 0;
    bool sound = array->kind != GC_ABSENT && array->axes <= GC_MOST_AXES && array->size > 0 &&
                 (class == H5T_STRING || array->size <= sizeof(long double));
    for (size_t axis = 0; sound && axis < array->axes; axis++) {
        array->shape[axis] = shape[axis];
        sound = !__builtin_mul_overflow(array->count, shape[axis], &array->count);
    }
    return sound;
}

static gc_status make_room(const gc_input *input, gc_array *array, gc_error *error) {
    if (array->count > (input->length * MOST_RATIO + FREE_ALLOWANCE) / array->size) {
        return gc_fail(error, GC_BAD_INPUT,
                       "unpacks to more than %d times its size, which is the limit", MOST_RATIO);
    }
    array->storage = gc_alloc_zeroed(array->count, array->size);
    return array->storage ? GC_OK : gc_out_of_memory(error);
}

/* From pointers to texts of one width. */
static gc_status pad_texts(const gc_input *input, gc_array *array, gc_error *error) {
    char *const *texts = array->storage;
    array->size = 1;
    for (size_t at = 0; at < array->count; at++) {
        size_t length = texts[at] ? strlen(texts[at]) : 0;
        array->size = length > array->size ? length : array->size;
    }
    gc_status status = make_room(input, array, error);
    for (size_t at = 0; status == GC_OK && at < array->count; at++) {
        strncpy((char *)array->storage + at * array->size, texts[at] ? texts[at] : "", array->size);
    }
    return status;
}

static gc_status read_items(const gc_input *input, place at, gc_array *array, gc_error *error) {
    hid_t item = h5.Tget_native_type(at.type, H5T_DIR_ASCEND);
    hid_t space = at.attribute ? h5.Aget_space(at.object) : h5.Dget_space(at.object);
    if (!describe(space, item, array)) {
        return gc_fail(error, GC_BAD_INPUT, "holds an array of an unusual type or shape");
    }
    gc_status status = at.attribute ? GC_OK : check_storage(at.object, error);
    if (status != GC_OK || (status = make_room(input, array, error)) != GC_OK) {
        return status;
    }
    hid_t wanted = at.field ? h5.Tcreate(H5T_COMPOUND, h5.Tget_size(item)) : item;
    if ((at.field && h5.Tinsert(wanted, at.field, 0, item) < 0) ||
        (at.attribute
             ? h5.Aread(at.object, wanted, array->storage)
             : h5.Dread(at.object, wanted, H5S_ALL, H5S_ALL, H5P_DEFAULT, array->storage)) < 0) {
        return damaged(error);
    }
    return h5.Tis_variable_str(item) > 0 ? pad_texts(input, array, error) : GC_OK;
}

gc_status gc_hdf5_fetch(const gc_input *input, const char *path, const char *attribute,
                        gc_array *array, gc_error *error) {
    char *rest = gc_duplicate_string(path);
    if (!rest) {
        return gc_out_of_memory(error);
    }
    place at = {h5.Oopen(open_image(input), "/", H5P_DEFAULT)};
    int found = at.object < 0 ? -1 : 1;
    for (char *name = NULL; found > 0 && (name = strsep(&rest, "/"));) {
        found = *name ? step_into(&at, name) : found;
    }
    if (found > 0 && attribute && (found = h5.Aexists(at.object, attribute)) > 0) {
        hid_t opened = h5.Aopen(at.object, attribute, H5P_DEFAULT);
        at = (place){opened, h5.Aget_type(opened), true};
    }
    if (found <= 0 || at.type < 0) {
        return found == 0 ? GC_OK : damaged(error);
    }
    return at.type == 0 || is_records(at) ? list_members(at, array, error)
                                          : read_items(input, at, array, error);
}

#endif
