/* Tables of edges whose columns a known program has fixed: all-against-all searches by BLAST,
 * DIAMOND, MMseqs2, mash, fastANI and skani. They are told by their headings, or by their cells. */
#include "edge_header.h"

#include "gclust/table/headings.h"

#include <math.h>

#define BLAST_COLUMNS                                                                              \
    "qseqid sseqid pident length mismatch gapopen qstart qend sstart send evalue bitscore"

enum { BLAST_WIDTH = 12, MOST_GUESSED_COLUMNS = 64 };

/* NaN if it is none. */
static double number_at(const gc_table *row, size_t column) {
    double value = 0;
    return gc_parse_point_or_comma(gc_table_cell(row, column), &value) ? value : NAN;
}

static bool is_whole(const gc_table *row, size_t column) {
    double value = number_at(row, column);
    return value == floor(value);
}

static bool is_blast_row(const gc_table *row) {
    bool fits =
        number_at(row, 2) <= 100 && number_at(row, 4) < number_at(row, 3) &&
        number_at(row, 10) >= 0 && number_at(row, 11) >= 0 &&
        !(gc_text_is_integer(gc_table_cell(row, 2)) && is_whole(row, 10) && is_whole(row, 0));
    for (size_t column = 3; fits && column < 10; column++) {
        fits = is_whole(row, column);
    }
    return fits;
}

/* Distance, p-value, and shared hashes as in 456/1000. */
static bool is_mash_row(const gc_table *row) {
    gc_text hashes = gc_table_cell(row, 4);
    const char *slash = memchr(hashes.bytes, '/', hashes.length);
    return slash && gc_text_is_integer(gc_text_between(hashes.bytes, slash)) &&
           gc_text_is_integer(gc_text_between(slash + 1, gc_text_end(hashes))) &&
           number_at(row, 2) <= 1 && number_at(row, 3) <= 1;
}

/* Identity, mapped fragments, all fragments. */
static bool is_fastani_row(const gc_table *row) {
    return row->count == 5 && gc_may_be_ani(number_at(row, 2)) &&
           (number_at(row, 2) == 100 || !gc_text_is_integer(gc_table_cell(row, 2))) &&
           is_whole(row, 3) && is_whole(row, 4) && number_at(row, 3) <= number_at(row, 4);
}

/* Nine rows in ten decide, so that a faulty one is refused and does not change the format. */
static bool rows_are(const layout_search *find, bool (*fits)(const gc_table *row)) {
    size_t rows = 0;
    size_t misfits = 0;
    for (size_t at = find->first; at < find->sample->count; at++) {
        const gc_table *row = &find->sample->rows[at];
        if (!gc_is_no_hit(gc_table_cell(row, 1))) {
            rows++;
            misfits += !fits(row);
        }
        if (misfits > 1 + rows / 10) {
            return false;
        }
    }
    return rows > 2 * misfits;
}

/* Genomes named by numbers leave nothing but numbers, as many tables do. So there some identity
 * must have decimals, and a query must always have the same number of fragments. */
static bool has_genomes(const layout_search *find) {
    const gc_table *rows = find->sample->rows;
    bool named = false;
    bool decimals = false;
    bool steady = true;
    for (size_t at = find->first; at < find->sample->count; at++) {
        named |= isnan(number_at(&rows[at], 0));
        decimals |= !gc_text_is_integer(gc_table_cell(&rows[at], 2));
        for (size_t other = find->first; steady && other < at; other++) {
            steady = rows[at].count < 5 || rows[other].count < 5 ||
                     !gc_text_equal(rows[at].cells[0].text, rows[other].cells[0].text) ||
                     gc_text_equal(gc_table_cell(&rows[at], 4), gc_table_cell(&rows[other], 4));
        }
    }
    return named || (decimals && steady);
}

/* Most of its numbers are tiny, as no weight is. */
static bool holds_e_values(const layout_search *find, size_t column) {
    size_t tiny = 0;
    size_t ordinary = 0;
    for (size_t at = find->first; at < find->sample->count && ordinary <= 8 + 4 * tiny; at++) {
        const gc_table *row = &find->sample->rows[at];
        double value = number_at(row, column);
        tiny += value > 0 && value < 1e-12;
        ordinary += !(value < 1e-12) && !gc_is_no_hit(gc_table_cell(row, 1));
    }
    return tiny > 0 && ordinary <= 4 * tiny;
}

/* An e-value is about 2^-bits times the size of the search. Returns the mean relative error. */
static double misfit_as_bits(const layout_search *find, size_t column, size_t e_values) {
    double sum = 0;
    double rows = 0;
    for (size_t at = find->first; at < find->sample->count; at++) {
        const gc_table *row = &find->sample->rows[at];
        double bits = -log2(number_at(row, e_values));
        if (bits > 40 && isfinite(bits)) {
            sum += fabs(number_at(row, column) - bits) / (bits + 100);
            rows++;
        }
    }
    return sum / rows;
}

/* Beside p-values, a count can have the size of bit scores. It does not rise as they fall. */
static bool rises_as_bits(const layout_search *find, size_t column, size_t e_values) {
    enum { CONVINCING_PAIRS = 16 };
    size_t pairs = 0;
    size_t agreeing = 0;
    for (size_t at = find->first + 1; at < find->sample->count; at++) {
        const gc_table *row = &find->sample->rows[at];
        double gain = log2(number_at(row - 1, e_values) / number_at(row, e_values));
        if (fabs(gain) > 1) {
            pairs++;
            agreeing += gain * (number_at(row, column) - number_at(row - 1, column)) > 0;
        }
    }
    return pairs < CONVINCING_PAIRS || 4 * agreeing > 3 * pairs;
}

/* Whether the third column has such a value wherever a sequence meets itself, and some do. */
static bool self_hits_reach(const layout_search *find, double least, double most) {
    size_t hits = 0;
    for (size_t at = find->first; at < find->sample->count; at++) {
        const gc_table *row = &find->sample->rows[at];
        bool self = gc_text_equal(gc_table_cell(row, 0), gc_table_cell(row, 1));
        double value = number_at(row, 2);
        if (self && (is_whole(row, 0) || gc_text_is_integer(gc_table_cell(row, 2)) ||
                     !(value >= least && value <= most))) {
            return false;
        }
        hits += self;
    }
    return hits > 1;
}

/* Columns of the user's choice, without headings. Bit scores mostly follow their e-values. */
static void guess_hits(const layout_search *find) {
    edge_layout *layout = find->layout;
    size_t width = layout->width < MOST_GUESSED_COLUMNS ? layout->width : MOST_GUESSED_COLUMNS;
    for (size_t column = width; column-- > 2;) {
        layout->e_values = holds_e_values(find, column) ? column : layout->e_values;
    }
    if (layout->e_values == 2 ? self_hits_reach(find, 0, 1e-3) : self_hits_reach(find, 100, 100)) {
        layout->program = (edge_program){"table of sequence hits", 0, 1, 2};
    }
    double best = 0.25;
    for (size_t column = 2; layout->e_values != GC_NO_COLUMN && column < width; column++) {
        double misfit = misfit_as_bits(find, column, layout->e_values) /
                        (column == layout->e_values + 1 ? 2 : 1);
        if (column != layout->e_values && misfit < best &&
            rises_as_bits(find, column, layout->e_values)) {
            best = misfit;
            layout->program =
                (edge_program){"table of sequence hits", 0, 1, column, .guessed = true};
        }
    }
    const gc_table *row = &find->sample->rows[find->first];
    for (size_t column = width; !isnan(number_at(row, 1)) && column-- > 2;) {
        bool named = isnan(number_at(row, 0)) && isnan(number_at(row, column));
        layout->program.target = named ? column : layout->program.target;
    }
}

/* With -i, skani compares contigs, of which one file holds many. */
static bool compares_contigs(const layout_search *find, size_t file, size_t contig) {
    const gc_table *rows = find->sample->rows;
    for (size_t at = find->first; at < find->sample->count; at++) {
        const gc_table *before = &rows[at - (at > find->first)];
        for (size_t ends = 0; ends < 4; ends++) {
            if (gc_text_equal(gc_table_cell(&rows[at], file + ends % 2),
                              gc_table_cell(before, file + ends / 2)) &&
                !gc_text_equal(gc_table_cell(&rows[at], contig + ends % 2),
                               gc_table_cell(before, contig + ends / 2))) {
                return true;
            }
        }
    }
    return false;
}

static void read_headings(const layout_search *find) {
    edge_layout *layout = find->layout;
    edge_program program = {"table of hits", .weight = GC_NO_COLUMN};
    int best = 0;
    size_t score = GC_NO_COLUMN;
    for (size_t column = 0; column < layout->width; column++) {
        gc_text heading = gc_edge_heading(layout, column);
        if (gc_heading_weight_rank(heading) > 1) { /* no search writes one: the user has chosen */
            return;
        }
        int rank = gc_heading_hit_rank(heading);
        score = gc_heading_weight_rank(heading) > 0 && score == GC_NO_COLUMN ? column : score;
        program.weight = rank > best ? column : program.weight;
        best = rank > best ? rank : best;
    }
    if (best == 0 || layout->shift > 0 ||
        !gc_find_hit_ends(layout->header, &program.source, &program.target)) {
        return;
    }
    program.weight = best == 1 && score != GC_NO_COLUMN ? score : program.weight;
    size_t contig = gc_find_heading(layout->header, gc_text_of("Ref_name"));
    if (contig != GC_NO_COLUMN && compares_contigs(find, 0, contig)) {
        program.source = contig + 1;
        program.target = contig;
    }
    layout->program = program;
}

void gc_find_program(const layout_search *find) {
    edge_layout *layout = find->layout;
    if (layout->width < 3 || find->first == find->sample->count) {
        return;
    }
    if (layout->header) {
        read_headings(find);
    }
    bool headed = layout->program.title;
    if (rows_are(find, is_mash_row)) {
        layout->program = (edge_program){"mash distances", 0, 1, 2, .distances = true};
    } else if (!headed && rows_are(find, is_blast_row)) {
        layout->program = (edge_program){"BLAST table", 0, 1, BLAST_WIDTH - 1};
        layout->e_values = BLAST_WIDTH - 2;
    } else if (!layout->header && rows_are(find, is_fastani_row) && has_genomes(find)) {
        layout->program = (edge_program){"fastANI table", 0, 1, 2};
    } else if (!layout->header) {
        guess_hits(find);
    }
    layout->program.headings = rows_are(find, is_blast_row) ? BLAST_COLUMNS : "";
}

size_t gc_find_program_column(const edge_program *program, gc_text name) {
    gc_text rest = gc_text_of(program->title ? program->headings : "");
    size_t column = 0;
    for (gc_text word; gc_next_word(&rest, &word); column++) {
        if (gc_headings_agree(word, name)) {
            return column;
        }
    }
    return GC_NO_COLUMN;
}
