/* Files that are built into a program, in tables that embed.sh writes. */
#ifndef WHR_COMMON_EMBEDDED_H
#define WHR_COMMON_EMBEDDED_H

#include <stddef.h>

struct whr_embedded_file {
    const char *path;           /* NULL ends the table */
    const char *etag;           /* a checksum, in quotes */
    const unsigned char *bytes; /* a NUL follows them */
    size_t size;
};

/* NULL if the table has no such file. */
const struct whr_embedded_file *whr_embedded_find(const struct whr_embedded_file *table,
                                                  const char *path);

#endif
