#include "common/embedded.h"

#include <string.h>

const struct whr_embedded_file *whr_embedded_find(const struct whr_embedded_file *table,
                                                  const char *path)
{
    for (const struct whr_embedded_file *file = table; file->path; file++)
        if (strcmp(file->path, path) == 0)
            return file;
    return NULL;
}
