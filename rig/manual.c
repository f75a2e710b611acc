#include "rig/manual.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

/* Found from the program's own place, which serves a build tree and any prefix. NULL if absent. */
static char *find_page(const char *page)
{
    static const char *const folders[] = {"../share/doc/" PACKAGE "/docs", "../docs", "docs"};
    char *program = realpath("/proc/self/exe", NULL), *found = NULL;
    for (size_t i = 0; program && !found && i < WHR_COUNT(folders); i++) {
        int length = (int)(strrchr(program, '/') - program);
        char *path = whr_format("%.*s/%s/%s", length, program, folders[i], page);
        found = realpath(path, NULL);
        free(path);
    }
    free(program);
    return found;
}

static void point_to(FILE *out, const char *lead, const char *page)
{
    char *path = find_page(page);
    fprintf(out, "%s under Manual on whrd's dashboard%s%s\n", lead, path ? ", and in " : ".",
            path ? path : "");
    free(path);
}

void whr_point_to_manual(FILE *out, const char *page)
{
    point_to(out, "\nThe manual is", page);
}

void whr_point_to_warnings(FILE *out)
{
    point_to(out, "Warnings are explained", "warnings.md");
}
