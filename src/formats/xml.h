/* The adapter for libxml2: a document as a stream of tags. Nothing outside it is ever loaded. */
#ifndef GCLUST_FORMATS_XML_H
#define GCLUST_FORMATS_XML_H

#include "gclust/bytes/input.h"

typedef struct {
    const char *name; /* without its namespace */
    size_t depth;     /* 0 for the root; below GC_MAX_NESTING */
    gc_text text;     /* what stands between the tag before and this one */
    const unsigned char **attributes;
    size_t attribute_count;
} gc_xml_tag;

static inline bool gc_xml_is(const gc_xml_tag *tag, const char *name) {
    return strcmp(tag->name, name) == 0;
}

/* Empty, with NULL for its bytes, if the tag has no such attribute. ":id" has any prefix. */
gc_text gc_xml_attribute(const gc_xml_tag *tag, const char *name);

/* A handler writes its message, without a place, to the error given to gc_xml_parse. */
typedef gc_status gc_xml_handler(void *context, const gc_xml_tag *tag);

gc_status gc_xml_parse(const gc_input *input, gc_xml_handler *open, gc_xml_handler *close,
                       void *context, gc_error *error);

/* The same for a member of a zip archive. Here and above, a handler may be NULL. */
gc_status gc_xml_parse_member(const gc_input *zip, const char *path, gc_xml_handler *open,
                              gc_xml_handler *close, void *context, gc_error *error);

/* The name of the root element, without parsing; empty if the text does not start as XML does. */
gc_text gc_xml_root(gc_text text);

/* The code point of one of HTML's entities, such as "auml"; 0 if there is none of that name. */
uint32_t gc_html_entity(gc_text name);

#endif
