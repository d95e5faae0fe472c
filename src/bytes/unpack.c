/* The adapter for libdeflate and libarchive. gzip goes to libdeflate, which is faster and, unlike
 * libarchive, verifies the checksum. */
#include "unpack.h"

#include "gclust/base/memory.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fnmatch.h>
#include <libdeflate.h>
#include <stdio.h>

enum { MAX_LAYERS = 4, MAX_RATIO = 250, FREE_ALLOWANCE = 256 << 20, READ_SIZE = 1 << 20 };

typedef struct {
    char *bytes;
    size_t length;
    size_t capacity;
    size_t limit;
} unpacked;

typedef struct container container;
struct container {
    const char *name;
    const char *extension; /* of a compressed file; NULL for an archive */
    size_t magic_at;
    const char *magic;
    gc_status (*unpack)(gc_input *input, const container *kind, unpacked *out, gc_error *error);
    int (*enable)(struct archive *archive);
};

static gc_status damaged(const gc_input *input, const container *kind, gc_error *error) {
    return gc_fail(error, GC_BAD_INPUT, "%s: the %s data is cut off or damaged", input->name,
                   kind->name);
}

static gc_status too_large(const gc_input *input, gc_error *error) {
    return gc_fail(error, GC_BAD_INPUT,
                   "%s: unpacks to more than %d times its size, which is the limit; if that is "
                   "right, unpack it first",
                   input->name, MAX_RATIO);
}

/* The last four bytes give the size of the last member, modulo 4 GiB, unless they are damaged. */
static size_t likely_gzip_size(gc_text packed) {
    size_t size = packed.length >= 8 ? gc_load_word(gc_text_end(packed) - 8) >> 32 : 0;
    bool credible = size >= packed.length / 2 && size / 32 <= packed.length;
    return (credible ? size : 6 * packed.length) + 1;
}

static bool only_zeros(gc_text text) {
    return text.length == 0 ||
           (text.bytes[0] == 0 && memcmp(text.bytes, text.bytes + 1, text.length - 1) == 0);
}

static gc_status gunzip(gc_input *input, const container *kind, unpacked *out, gc_error *error) {
    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    gc_status status = inflater ? GC_OK : gc_out_of_memory(error);
    gc_text rest = gc_input_text(input);
    size_t room = likely_gzip_size(rest);
    while (status == GC_OK && !only_zeros(rest)) {
        room = room < out->limit ? room : out->limit;
        if (!gc_reserve(&out->bytes, &out->capacity, room, 1)) {
            status = gc_out_of_memory(error);
            break;
        }
        size_t used = 0;
        size_t made = 0;
        enum libdeflate_result result = libdeflate_gzip_decompress_ex(
            inflater, rest.bytes, rest.length, out->bytes + out->length, room - out->length, &used,
            &made);
        if (result == LIBDEFLATE_SUCCESS) {
            rest = gc_text_between(rest.bytes + used, gc_text_end(rest));
            out->length += made;
        } else if (result != LIBDEFLATE_INSUFFICIENT_SPACE) {
            status = damaged(input, kind, error);
        } else if (room == out->limit) {
            status = too_large(input, error);
        } else {
            room *= 4;
        }
    }
    libdeflate_free_decompressor(inflater);
    return status;
}

static gc_status archive_failure(struct archive *archive, const gc_input *input,
                                 const container *kind, gc_error *error) {
    if (!archive || archive_errno(archive) == ENOMEM) {
        return gc_out_of_memory(error);
    }
    if (archive_format(archive) != 0 && archive_read_has_encrypted_entries(archive) > 0) {
        return gc_fail(error, GC_BAD_INPUT, "%s: is encrypted; unpack it first", input->name);
    }
    return damaged(input, kind, error);
}

/* The caller frees `*archive`, also on failure. */
static gc_status open_archive(const gc_input *input, const container *kind,
                              struct archive **archive, gc_error *error) {
    *archive = archive_read_new();
    if (*archive && kind->enable(*archive) != ARCHIVE_OK) {
        return gc_fail(error, GC_BAD_INPUT, "%s: this libarchive cannot read %s; unpack it first",
                       input->name, kind->name);
    }
    if (*archive && kind->extension) {
        archive_read_support_format_raw(*archive);
        archive_read_support_format_empty(*archive);
    }
    if (!*archive || archive_read_open_memory(*archive, input->bytes, input->length)) {
        return archive_failure(*archive, input, kind, error);
    }
    return GC_OK;
}

static gc_status extract(const gc_input *input, const container *kind, size_t member, unpacked *out,
                         gc_error *error) {
    struct archive *archive = NULL;
    gc_status status = open_archive(input, kind, &archive, error);
    int step = ARCHIVE_OK;
    for (size_t at = 0; status == GC_OK && at <= member; at++) {
        struct archive_entry *entry = NULL;
        step = archive_read_next_header(archive, &entry);
        /* A filter that did not recognise its data would hand it on as it is. */
        if (step < ARCHIVE_WARN || (kind->extension && archive_filter_count(archive) < 2)) {
            status = archive_failure(archive, input, kind, error);
        }
    }
    for (la_ssize_t got = 1; status == GC_OK && got > 0;) {
        if (!gc_reserve(&out->bytes, &out->capacity, out->length + READ_SIZE, 1)) {
            status = gc_out_of_memory(error);
            break;
        }
        got = step == ARCHIVE_EOF ? 0
                                  : archive_read_data(archive, out->bytes + out->length, READ_SIZE);
        out->length += got > 0 ? (size_t)got : 0;
        if (got < 0 || out->length > out->limit) {
            status =
                got < 0 ? archive_failure(archive, input, kind, error) : too_large(input, error);
        }
    }
    archive_read_free(archive);
    return status;
}

static gc_status decompress(gc_input *input, const container *kind, unpacked *out,
                            gc_error *error) {
    return extract(input, kind, 0, out, error);
}

static bool matches_any(const char *name, const char *const *patterns) {
    while (*patterns && fnmatch(*patterns, name, FNM_CASEFOLD) != 0) {
        patterns++;
    }
    return *patterns != NULL;
}

typedef enum { BY_PRODUCT, UNKNOWN_FILE, GRAPH_FILE, WORKBOOK_PART } member_rank;

/* Data sets come with notes, and archives made on a Mac with hidden files. */
static member_rank rank_member(const char *path) {
    static const char *const workbook[] = {"xl/workbook.*", "META-INF/manifest.xml", "Index/*.iwa",
                                           NULL};
    static const char *const notes[] = {".*",   "readme*", "licen[sc]e*", "citation*", "meta.*",
                                        "*.md", "*.htm*",  "*.pdf",       "*.bib",     NULL};
    static const char *const graphs[] = {
        "*.mtx", "*.edges", "*.edgelist", "*.gml",         "*.graphml",  "*.net", "*.gexf",
        "*.sif", "*.graph", "out.*",      "*edges.[ct]sv", "*edges.txt", NULL};
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    return matches_any(path, workbook) ? WORKBOOK_PART
           : matches_any(name, notes)  ? BY_PRODUCT
           : matches_any(name, graphs) ? GRAPH_FILE
                                       : UNKNOWN_FILE;
}

static gc_status refuse_workbook(const gc_input *input, gc_error *error) {
    return gc_fail(error, GC_BAD_INPUT,
                   "%s: is an Excel workbook or another spreadsheet; save the sheet as CSV",
                   input->name);
}

/* The members of the highest rank. */
typedef struct {
    member_rank rank;
    size_t count;
    size_t first;
    char names[256];
} candidates;

static gc_status list_members(gc_input *input, const container *kind, candidates *best,
                              gc_error *error) {
    struct archive *archive = NULL;
    gc_status status = open_archive(input, kind, &archive, error);
    for (size_t member = 0; status == GC_OK; member++) {
        struct archive_entry *entry = NULL;
        int step = archive_read_next_header(archive, &entry);
        if (step == ARCHIVE_EOF || step < ARCHIVE_WARN) {
            status = step == ARCHIVE_EOF ? GC_OK : archive_failure(archive, input, kind, error);
            break;
        }
        const char *path = archive_entry_pathname(entry) ? archive_entry_pathname(entry) : "?";
        member_rank rank = rank_member(path);
        if (archive_entry_filetype(entry) != AE_IFREG || rank < best->rank) {
            continue;
        }
        if (rank > best->rank || best->count == 0) {
            *best = (candidates){.rank = rank, .first = member};
            gc_input_set_inner_name(input, path);
        }
        best->count++;
        gc_append_note(best->names, sizeof best->names, path);
    }
    archive_read_free(archive);
    return status;
}

static gc_status take_member(gc_input *input, const container *kind, unpacked *out,
                             gc_error *error) {
    candidates best = {.rank = UNKNOWN_FILE};
    gc_status status = list_members(input, kind, &best, error);
    if (status != GC_OK) {
        return status;
    }
    if (best.rank == WORKBOOK_PART) {
        return refuse_workbook(input, error);
    }
    if (best.count == 0) {
        return gc_fail(error, GC_BAD_INPUT, "%s: the %s archive holds no data file", input->name,
                       kind->name);
    }
    if (best.count > 1) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: the %s archive holds %zu files (%s); unpack the one to read",
                       input->name, kind->name, best.count, best.names);
    }
    return extract(input, kind, best.first, out, error);
}

static gc_status old_workbook(gc_input *input, const container *kind, unpacked *out,
                              gc_error *error) {
    (void)kind;
    (void)out;
    return refuse_workbook(input, error);
}

static const container containers[] = {
    {"gzip", ".gz", 0, "\x1f\x8b", gunzip},
    {"bzip2", ".bz2", 4, "1AY&SY", decompress, archive_read_support_filter_bzip2},
    {"xz", ".xz", 0, "\3757zXZ", decompress, archive_read_support_filter_xz},
    {"zstd", ".zst", 0, "\x28\xb5\x2f\xfd", decompress, archive_read_support_filter_zstd},
    {"zstd", ".zst", 0, "\x50\x2a\x4d\x18", decompress, archive_read_support_filter_zstd},
    {"zip", NULL, 0, "PK\3\4", take_member, archive_read_support_format_zip},
    {"tar", NULL, 257, "ustar", take_member, archive_read_support_format_tar},
    {"xls", NULL, 0, "\xd0\xcf\x11\xe0", old_workbook},
};

static const container *recognise(const gc_input *input) {
    for (size_t at = 0; at < sizeof containers / sizeof containers[0]; at++) {
        const container *kind = &containers[at];
        size_t length = strlen(kind->magic);
        /* Text may hold "mustard" at tar's place, but no NUL before it. */
        if (input->length >= kind->magic_at + length &&
            memcmp(input->bytes + kind->magic_at, kind->magic, length) == 0 &&
            (kind->magic_at < 8 || input->bytes[kind->magic_at - 1] == '\0')) {
            return kind;
        }
    }
    return NULL;
}

static void note_layer(gc_input *input, const container *kind, const unpacked *out) {
    char note[sizeof input->notes];
    char *dot = strrchr(input->inner_name, '.');
    if (kind->extension && dot && gc_text_is(gc_text_of(dot), kind->extension)) {
        *dot = '\0';
    }
    snprintf(note, sizeof note, "%s%s%.60s", kind->name, kind->extension ? "" : " member ",
             kind->extension ? "" : input->inner_name);
    gc_input_replace(input, out->bytes, out->length, note);
}

gc_status gc_input_unpack(gc_input *input, gc_input_test *wanted, gc_error *error) {
    size_t limit = input->length * MAX_RATIO + FREE_ALLOWANCE;
    const container *kind = recognise(input);
    for (int layer = 0; kind && !(wanted && wanted(input)); layer++, kind = recognise(input)) {
        if (layer == MAX_LAYERS) {
            return gc_fail(error, GC_BAD_INPUT,
                           "%s: is packed more than %d times over, which is the limit", input->name,
                           MAX_LAYERS);
        }
        unpacked out = {.limit = limit};
        gc_status status = kind->unpack(input, kind, &out, error);
        if (status != GC_OK) {
            free(out.bytes);
            return status;
        }
        note_layer(input, kind, &out);
    }
    return GC_OK;
}
