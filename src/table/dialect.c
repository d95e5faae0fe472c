/* Finds a table's separator from a sample of its lines. */
#include "gclust/table/table.h"

enum { SAMPLE_LINES = 1000, SAMPLE_BYTES = 1 << 16 };

/* In order of preference: the earlier ones are the less likely to be part of a name. */
static const char separators[] = "\t;,|";
enum { TAB, SEMICOLON, COMMA, BAR, MARKS };

/* What a line holds outside quotes, attributes and comments. */
typedef struct {
    size_t marks[MARKS];
    size_t in_word[2][MARKS]; /* those inside the first and the second word */
    bool before_tab[MARKS];
    size_t words;
    bool comma_in_text; /* one that has no digits on both sides */
    bool loose_mark;    /* a word starts or ends with one */
    bool empty_cell;    /* between two tabs */
    bool aligned;       /* by several tabs after the first word */
    bool numeric;       /* it has no letters */
} line_shape;

typedef struct {
    size_t lines;     /* with any separator */
    line_shape first; /* of those */
    size_t with_mark[MARKS];
    size_t steady[MARKS]; /* lines with as many as the line before */
    size_t in_names[MARKS];
    size_t before_tab[MARKS];
    size_t commas_in_text; /* lines with a comma that is no decimal one */
    size_t with_blanks;
    size_t steady_blanks;
    size_t numeric_mixed; /* lines of numbers that have a space between two of them */
    size_t wordy;
    size_t aligned;
    size_t triples; /* lines of three words */
    bool loose_mark;
    bool empty_cell;
    bool decimal_comma_only; /* so far, commas have stood only inside later words */
} sample_shape;

static size_t past_quotes(gc_text line, size_t at) {
    const char *close = memchr(line.bytes + at + 1, '"', line.length - at - 1);
    return close ? (size_t)(close - line.bytes) : at;
}

/* MARKS if the byte is no separator. */
static int mark_of(char byte) {
    return byte == '\t'  ? TAB
           : byte == ';' ? SEMICOLON
           : byte == ',' ? COMMA
           : byte == '|' ? BAR
                         : MARKS;
}

static bool may_start_cell(char previous) {
    return previous == ' ' || previous == '"' || mark_of(previous) != MARKS;
}

/* Lengthens a line to the end of a row that has line breaks inside quotes. */
static gc_text whole_row(gc_text line, gc_text *rest) {
    gc_text text = gc_text_between(line.bytes, gc_text_end(*rest));
    text.length = text.length < SAMPLE_BYTES ? text.length : SAMPLE_BYTES;
    size_t at = 0;
    for (; at < text.length && !gc_is_line_end(text.bytes[at]); at++) {
        if (text.bytes[at] == '"' && (at == 0 || may_start_cell(text.bytes[at - 1]))) {
            at = past_quotes(text, at);
        }
    }
    if (at > line.length) {
        *rest = gc_text_between(text.bytes + at, gc_text_end(*rest));
    }
    return gc_text_trim((gc_text){text.bytes, at});
}

static bool starts_remainder(gc_text line, size_t at, bool comments) {
    char byte = line.bytes[at];
    char next = (char)(at + 1 < line.length ? line.bytes[at + 1] : ' ');
    return (byte == '{' && strchr("'\"}", next)) ||
           (comments && gc_is_comment_mark(byte) && gc_is_blank(line.bytes[at - 1]) &&
            gc_is_blank(next));
}

static bool has_mark(const line_shape *line) {
    return line->marks[TAB] + line->marks[SEMICOLON] + line->marks[COMMA] + line->marks[BAR] > 0;
}

static line_shape shape_of(gc_text line, bool comments) {
    line_shape shape = {.numeric = true};
    char previous = ' ';
    for (size_t at = 0; at < line.length; at++) {
        char byte = line.bytes[at];
        if (gc_is_digit(byte) && gc_is_digit(previous)) {
            continue;
        }
        bool cell_may_start = may_start_cell(previous);
        bool edge_seen = shape.words > 1 || has_mark(&shape);
        if (edge_seen && cell_may_start && starts_remainder(line, at, comments)) {
            break;
        }
        int mark = mark_of(byte);
        shape.words += gc_is_blank(previous) && !gc_is_blank(byte);
        shape.empty_cell |= byte == '\t' && previous == '\t';
        shape.aligned |= byte == '\t' && previous == '\t' && shape.words == 1;
        shape.numeric &=
            mark != MARKS || gc_is_digit(byte) || (shape.numeric && strchr(" .+-eE", byte));
        if (mark != MARKS) {
            shape.marks[mark]++;
        }
        if (mark != MARKS && mark != TAB) {
            char next = (char)(at + 1 < line.length ? line.bytes[at + 1] : ' ');
            shape.loose_mark |= gc_is_blank(next) || gc_is_blank(previous);
            shape.before_tab[mark] |= next == '\t' && shape.words == 1;
            shape.comma_in_text |= byte == ',' && !(gc_is_digit(previous) && gc_is_digit(next));
            shape.in_word[shape.words > 1][mark] += shape.words <= 2;
        }
        at = byte == '"' && cell_may_start ? past_quotes(line, at) : at;
        previous = byte;
    }
    return shape;
}

static void add_line(sample_shape *sample, const line_shape *line, const line_shape *previous) {
    for (int mark = 0; mark < MARKS; mark++) {
        bool present = line->marks[mark] > 0;
        sample->with_mark[mark] += present;
        sample->before_tab[mark] += line->before_tab[mark];
        sample->steady[mark] += present && line->marks[mark] == previous->marks[mark];
        sample->in_names[mark] += line->in_word[0][mark] > 0 && line->words <= 3 &&
                                  line->in_word[0][mark] == line->in_word[1][mark] &&
                                  line->marks[mark] == 2 * line->in_word[0][mark];
    }
    if (sample->lines == 0) {
        sample->first = *line;
    }
    sample->lines += line->words > 1 || has_mark(line);
    sample->commas_in_text += line->comma_in_text;
    sample->with_blanks += line->words > 1;
    sample->steady_blanks += line->words > 1 && line->words == previous->words;
    sample->numeric_mixed += line->numeric && line->words > line->marks[TAB] + 1;
    sample->triples += line->words == 3;
    sample->aligned += line->aligned;
    sample->wordy += !line->numeric && line->words > line->marks[TAB] + 1;
    sample->loose_mark |= line->loose_mark;
    sample->empty_cell |= line->empty_cell;
    sample->decimal_comma_only &=
        line->in_word[0][COMMA] + line->in_word[1][COMMA] == 0 && !line->comma_in_text;
}

static sample_shape survey(gc_text rest, bool comments) {
    sample_shape sample = {.decimal_comma_only = true};
    line_shape previous = {0};
    size_t bytes = 0;
    gc_text line;
    while (sample.lines < SAMPLE_LINES && bytes < SAMPLE_BYTES && gc_next_line(&rest, &line)) {
        gc_text trimmed = gc_text_trim(line);
        if (trimmed.length == 0 || (comments && gc_is_comment_mark(trimmed.bytes[0]))) {
            continue;
        }
        trimmed = whole_row(trimmed, &rest);
        bytes += trimmed.length;
        line_shape shape = shape_of(trimmed, comments);
        add_line(&sample, &shape, &previous);
        previous = shape.words > 1 || has_mark(&shape) ? shape : previous;
    }
    return sample;
}

/* Blanks win over a mark that is only part of the names or the numbers. */
static bool is_inside_cells(const sample_shape *sample, int mark) {
    if (sample->with_blanks < sample->lines || sample->loose_mark) {
        return false;
    }
    bool steady = sample->steady_blanks + 1 >= sample->with_blanks;
    return (mark == COMMA && sample->decimal_comma_only) ||
           (mark == BAR && sample->in_names[BAR] == sample->with_mark[BAR]) ||
           (steady && sample->with_mark[mark] < sample->lines);
}

/* Whether every line has the same number of `mark`, while the first lacks `rival`. The rival is
 * then inside the cells below a header, unless the mark is a title's comma over decimal commas. */
static bool spans_header(const sample_shape *sample, int mark, int rival) {
    return sample->steady[mark] + 1 == sample->lines && sample->lines > 1 &&
           sample->first.marks[rival] == 0 && (mark != COMMA || sample->commas_in_text > 1);
}

static char choose_separator(const sample_shape *sample) {
    if (sample->with_mark[TAB] > 0 && 2 * sample->with_mark[TAB] >= sample->lines) {
        bool mixed = sample->numeric_mixed > sample->wordy && !sample->empty_cell;
        mixed |= sample->aligned == sample->lines && sample->wordy == 0;
        mixed |= sample->with_mark[TAB] < sample->lines && sample->wordy > 0 &&
                 sample->triples == sample->lines;
        bool padding = false;
        for (int mark = SEMICOLON; mark < MARKS; mark++) { /* as in "1,<tab>2" */
            padding |= sample->before_tab[mark] == sample->with_mark[TAB];
        }
        if (!padding) {
            return mixed ? ' ' : '\t';
        }
    }
    int best = SEMICOLON;
    for (int mark = COMMA; mark < MARKS; mark++) {
        /* A tenth of the lines may lack it: a title, or a header over decimal commas. */
        size_t score = sample->with_mark[mark] + sample->steady[mark];
        size_t best_score = sample->with_mark[best] + sample->steady[best];
        best = 9 * score > 10 * best_score || spans_header(sample, mark, best) ? mark : best;
    }
    bool common = sample->with_mark[best] > 0 && 2 * sample->with_mark[best] >= sample->lines;
    return (char)(common && !is_inside_cells(sample, best) ? separators[best] : ' ');
}

/* Returns the separator that a first line such as "sep=;" names, or 0. */
static char take_declared_separator(gc_text *text) {
    gc_text rest = *text;
    gc_text line;
    if (!gc_next_line(&rest, &line)) {
        return 0;
    }
    size_t quotes = gc_text_starts_with(line, "\"sep=");
    line = (gc_text){line.bytes + quotes, line.length - quotes};
    if (line.length < 5 || !gc_text_starts_with(line, "sep=") || !strchr("\t;,| ", line.bytes[4])) {
        return 0;
    }
    for (size_t at = 5; at < line.length; at++) {
        if (line.bytes[at] != line.bytes[4] && line.bytes[at] != '"') {
            return 0;
        }
    }
    *text = rest;
    return line.bytes[4];
}

/* A sheet's table need not start in column A. */
static uint8_t find_margin(gc_text rest, char separator, bool comments) {
    size_t margin = UINT8_MAX;
    size_t rows = 0;
    gc_text line;
    for (size_t lines = 0; margin > 0 && lines < SAMPLE_LINES && gc_next_line(&rest, &line);
         lines++) {
        size_t empty = 0;
        size_t at = 0;
        for (; at < line.length && (line.bytes[at] == separator || line.bytes[at] == ' '); at++) {
            empty += line.bytes[at] == separator;
        }
        bool comment = comments && at < line.length && gc_is_comment_mark(line.bytes[at]) &&
                       (empty == 0 || separator == '\t');
        if (at < line.length && !comment) {
            margin = empty < margin ? empty : margin;
            rows++;
        }
    }
    return (uint8_t)(rows > 1 && separator != ' ' ? margin : 0);
}

gc_dialect gc_detect_dialect(gc_text *text, bool comments) {
    char separator = take_declared_separator(text);
    if (!separator) {
        sample_shape sample = survey(*text, comments);
        separator = choose_separator(&sample);
    }
    return (gc_dialect){separator, comments, comments, find_margin(*text, separator, comments)};
}

const char *gc_dialect_name(gc_dialect dialect) {
    switch (dialect.separator) {
    case '\t':
        return "tab-separated";
    case ',':
        return "comma-separated";
    case ';':
        return "semicolon-separated";
    case '|':
        return "bar-separated";
    default:
        return "space-separated";
    }
}
