/* Takes the place of ICU's 30 MB of tables in the portable program. libxml2 may be linked with ICU
 * for other encodings, but gclust gives it only UTF-8. */
#include <libxml/xmlversion.h>

#ifdef LIBXML_ICU_ENABLED
#include <unicode/utypes.h>

const uint64_t U_ICUDATA_ENTRY_POINT[8] = {0};
#endif
