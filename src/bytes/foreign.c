/* Files that are known by their first bytes and are not read, with a way to convert each. */
#include "unpack.h"

#define MAGIC(bytes)                                                                               \
    { bytes, sizeof(bytes) - 1 }
#define BY_PANDAS(reader)                                                                          \
    "in Python, pandas." reader "(FILE).to_csv(OUT, index=False) converts a table"
#define FROM_R                                                                                     \
    "for an igraph object igraph::write_graph(g, OUT, \"graphml\"), or for a table write.csv(x, "  \
    "OUT)"
#define PICKLE                                                                                     \
    "a Python pickle",                                                                             \
        "load it in Python, and save a graph with networkx.write_graphml or a table with to_csv"
#define RDS "R's RDS", "in R, use readRDS and then " FROM_R
#define RDATA "R's RData", "in R, use load and then " FROM_R

static const struct {
    gc_text magic;
    const char *name;
    const char *advice;
} formats[] = {
    {MAGIC("PAR1\x15"), "Parquet", BY_PANDAS("read_parquet")},
    {MAGIC("ARROW1\0\0"), "Feather (Arrow)", BY_PANDAS("read_feather")},
    {MAGIC("FEA1\0"), "Feather", BY_PANDAS("read_feather")},
    {MAGIC("<stata_dta>"), "Stata data", BY_PANDAS("read_stata")},
    {MAGIC("$FL2@(#)"), "SPSS data", BY_PANDAS("read_spss")},
    {MAGIC("X\n\0\0\0"), RDS},
    {MAGIC("RDX2\nX\n"), RDATA},
    {MAGIC("RDX3\nX\n"), RDATA},
    {MAGIC("\x80\2"), PICKLE},
    {MAGIC("\x80\3"), PICKLE},
    {MAGIC("\x80\4"), PICKLE},
    {MAGIC("\x80\5"), PICKLE},
    {MAGIC("MATLAB 5.0 MAT-file"), "MATLAB's .mat",
     "in Python, scipy.io.mmwrite(OUT, scipy.io.loadmat(FILE)[NAME]) converts a matrix"},
    {MAGIC("MATLAB 7.3 MAT-file"), "MATLAB's .mat",
     "in MATLAB, writematrix(full(A), OUT) saves a matrix as CSV"},
    {MAGIC("\x93NUMPY"), "NumPy's .npy",
     "in Python, numpy.savetxt(OUT, numpy.load(FILE), \"%s\") makes it text"},
    {MAGIC("\x89HDF\r\n"), "HDF5", "save the table as CSV"},
    {MAGIC("\xd0\xcf\x11\xe0"), "an old Excel workbook (.xls) or another Office file",
     "save the sheet as CSV or .xlsx"},
    {MAGIC("SQLite format 3\0"), "an SQLite database",
     "sqlite3 -header -csv FILE 'select * from TABLE' converts a table"},
    {MAGIC("\xe2\x9b\xbe gt"), "graph-tool's .gt",
     "in graph-tool, load_graph(FILE).save(OUT, \"graphml\") converts it"},
    {MAGIC("\x1b\xc2\x4d\xe8"), "MCL's binary matrix", "mcx convert FILE OUT converts it"},
    {MAGIC("7z\xbc\xaf"), "a 7-Zip archive", "unpack it first"},
    {MAGIC("Rar!\x1a"), "a RAR archive", "unpack it first"},
    {MAGIC("\x04\x22\x4d\x18"), "compressed by LZ4", "unpack it first"},
    {MAGIC("%PDF-"), "a PDF document", "save the data itself as CSV"},
};

static bool starts_with(gc_text text, gc_text magic) {
    return text.length >= magic.length && memcmp(text.bytes, magic.bytes, magic.length) == 0;
}

gc_status gc_refuse_foreign(const gc_input *input, gc_error *error) {
    gc_text text = gc_input_text(input);
    if (gc_text_starts_with(text, "version https://git-lfs.")) {
        return gc_fail(
            error, GC_BAD_INPUT,
            "%s: is a Git LFS pointer, not the data; git lfs pull in its repository gets the data",
            input->name);
    }
    for (size_t at = 0; at < sizeof formats / sizeof *formats; at++) {
        if (starts_with(text, formats[at].magic)) {
            return gc_fail(error, GC_BAD_INPUT, "%s: is %s, which is not read here; %s",
                           input->name, formats[at].name, formats[at].advice);
        }
    }
    return GC_OK;
}
