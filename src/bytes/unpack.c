/* Containers, and the adapter for libarchive, which reads zip and tar. */
#include "unpack.h"
#include "decompress.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>

enum { TAR_BLOCK = 512 };
enum { MAX_LAYERS = 4, MAX_RATIO = 250, FREE_ALLOWANCE = 256 << 20, READ_SIZE = 1 << 20 };

typedef struct container container;
struct container {
    const char *name;
    const char *extension;
    size_t magic_at;
    const char *magic; /* ? stands for any byte */
    gc_status (*unpack)(gc_input *input, const container *kind, unpacked *out, gc_error *error);
    const gc_codec *codec;                  /* of a compressed file */
    int (*enable)(struct archive *archive); /* of an archive */
};

static gc_status explain(unpack_outcome outcome, const gc_input *input, const container *kind,
                         gc_error *error) {
    switch (outcome) {
    case UNPACK_DAMAGED:
        return gc_fail(error, GC_BAD_INPUT, "%s: the %s data is cut off or damaged", input->name,
                       kind->name);
    case UNPACK_TOO_LARGE:
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: unpacks to more than %d times its size, which is the limit; if that is "
                       "right, unpack it first",
                       input->name, MAX_RATIO);
    case UNPACK_NO_MEMORY:
        return gc_out_of_memory(error);
    default:
        return GC_OK;
    }
}

static gc_status decompress(gc_input *input, const container *kind, unpacked *out,
                            gc_error *error) {
    return explain(gc_decompress(kind->codec, gc_input_text(input), out), input, kind, error);
}

/* libarchive does not always pass on that its own libraries found no memory, but errno tells. */
static gc_status archive_failure(struct archive *archive, const gc_input *input,
                                 const container *kind, gc_error *error) {
    if (!archive || archive_errno(archive) == ENOMEM || errno == ENOMEM) {
        return gc_out_of_memory(error);
    }
    if (archive_format(archive) != 0 && archive_read_has_encrypted_entries(archive) > 0) {
        return gc_fail(error, GC_BAD_INPUT, "%s: is encrypted; unpack it first", input->name);
    }
    return explain(UNPACK_DAMAGED, input, kind, error);
}

/* The caller frees `*archive`, also on failure. */
static gc_status open_archive(const gc_input *input, const container *kind,
                              struct archive **archive, gc_error *error) {
    errno = 0;
    *archive = archive_read_new();
    if (!*archive || kind->enable(*archive) != ARCHIVE_OK ||
        archive_read_open_memory(*archive, input->bytes, input->length)) {
        return archive_failure(*archive, input, kind, error);
    }
    return GC_OK;
}

static gc_status extract(const gc_input *input, const container *kind, size_t member, unpacked *out,
                         gc_error *error) {
    struct archive *archive = NULL;
    gc_status status = open_archive(input, kind, &archive, error);
    for (size_t at = 0; status == GC_OK && at <= member; at++) {
        struct archive_entry *entry = NULL;
        if (archive_read_next_header(archive, &entry) < ARCHIVE_WARN) {
            status = archive_failure(archive, input, kind, error);
        }
    }
    for (la_ssize_t got = 1; status == GC_OK && got > 0;) {
        status = explain(gc_unpack_room(out, READ_SIZE), input, kind, error);
        got = status ? 0 : archive_read_data(archive, out->bytes + out->length, READ_SIZE);
        out->length += got > 0 ? (size_t)got : 0;
        status = got < 0 ? archive_failure(archive, input, kind, error) : status;
    }
    archive_read_free(archive);
    return status;
}

/* A tar file that is cut between two members lacks only the block of zeros that ends it. */
static bool ends_early(struct archive *archive, const gc_input *input) {
    return (archive_format(archive) & ARCHIVE_FORMAT_BASE_MASK) == ARCHIVE_FORMAT_TAR &&
           (size_t)archive_read_header_position(archive) + TAR_BLOCK > input->length;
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
            bool whole = step == ARCHIVE_EOF && !ends_early(archive, input);
            status = whole ? GC_OK : archive_failure(archive, input, kind, error);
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
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: is an Excel workbook or another spreadsheet that is not read here; "
                       "save the sheet as CSV",
                       input->name);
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

static const container containers[] = {
    {"gzip", ".gz", 0, "\x1f\x8b", decompress, &gc_gzip},
    {"bzip2", ".bz2", 0, "BZh?1AY&SY", decompress, &gc_bzip2},
    {"bzip2", ".bz2", 0, "BZh?\x17rE8P\x90", decompress, &gc_bzip2},
    {"xz", ".xz", 0, "\3757zXZ", decompress, &gc_xz},
    {"zstd", ".zst", 0, "\x28\xb5\x2f\xfd", decompress, &gc_zstd},
    {"zstd", ".zst", 0, "?\x2a\x4d\x18", decompress, &gc_zstd},
    {"zip", ".zip", 0, "PK\3\4", take_member, NULL, archive_read_support_format_zip_seekable},
    {"tar", ".tar", 257, "ustar", take_member, NULL, archive_read_support_format_tar},
};

static bool has_extension(const gc_input *input, const container *kind) {
    const char *dot = strrchr(input->inner_name, '.');
    return dot && gc_text_is(gc_text_of(dot), kind->extension);
}

/* A file that ends within the magic counts too, unless it could be a node's name. */
static bool has_magic(const gc_input *input, const container *kind) {
    size_t at = kind->magic_at;
    bool telling = has_extension(input, kind);
    for (const char *magic = kind->magic; *magic; magic++, at++) {
        if (at >= input->length) {
            return input->length > 0 && telling;
        }
        if (*magic != '?' && *magic != input->bytes[at]) {
            return false;
        }
        telling |= (signed char)*magic < ' ' || at == 3;
    }
    /* Text may hold "mustard" at tar's place, but no NUL before it. */
    return kind->magic_at == 0 || input->bytes[kind->magic_at - 1] == '\0';
}

static const container *recognise(const gc_input *input) {
    for (size_t at = 0; at < sizeof containers / sizeof containers[0]; at++) {
        if (has_magic(input, &containers[at])) {
            return &containers[at];
        }
    }
    return NULL;
}

static void note_layer(gc_input *input, const container *kind, const unpacked *out) {
    char note[sizeof input->notes];
    if (kind->codec && has_extension(input, kind)) {
        *strrchr(input->inner_name, '.') = '\0';
    }
    snprintf(note, sizeof note, "%s%s%.60s", kind->name, kind->codec ? "" : " member ",
             kind->codec ? "" : input->inner_name);
    gc_input_replace(input, out->bytes, out->length, note);
}

gc_status gc_input_unpack(gc_input *input, gc_input_test *wanted, gc_error *error) {
    size_t limit = input->length * MAX_RATIO + FREE_ALLOWANCE;
    const container *kind = recognise(input);
    for (int layer = 0; kind && !(wanted && wanted(input)); layer++, kind = recognise(input)) {
        if (input->shared) {
            return gc_refuse_sharing(input, "is packed with", kind->name, error);
        }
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

static gc_status find_member(const gc_input *zip, const char *pattern, size_t *member,
                             gc_error *error) {
    const container *kind = recognise(zip);
    if (!kind || strcmp(kind->name, "zip") != 0) {
        return gc_fail(error, GC_BAD_INPUT, "%s: is no zip archive", zip->name);
    }
    struct archive *archive = NULL;
    gc_status status = open_archive(zip, kind, &archive, error);
    for (*member = 0; status == GC_OK; ++*member) {
        struct archive_entry *entry = NULL;
        int step = archive_read_next_header(archive, &entry);
        if (step == ARCHIVE_EOF) {
            status = gc_fail(error, GC_BAD_INPUT, "%s: has no part %s", zip->name, pattern);
        } else if (step < ARCHIVE_WARN) {
            status = archive_failure(archive, zip, kind, error);
        } else if (archive_entry_pathname(entry) &&
                   fnmatch(pattern, archive_entry_pathname(entry), FNM_CASEFOLD) == 0) {
            break;
        }
    }
    archive_read_free(archive);
    return status;
}

bool gc_input_has_member(const gc_input *zip, const char *pattern) {
    return find_member(zip, pattern, &(size_t){0}, &(gc_error){0}) == GC_OK;
}

gc_status gc_input_member(const gc_input *zip, const char *pattern, gc_input *member,
                          gc_error *error) {
    size_t index = 0;
    unpacked out = {.limit = zip->length * MAX_RATIO + FREE_ALLOWANCE};
    gc_status status = find_member(zip, pattern, &index, error);
    status = status ? status : extract(zip, recognise(zip), index, &out, error);
    *member = (gc_input){zip->name, out.bytes, out.length, .storage = out.bytes};
    return status;
}
