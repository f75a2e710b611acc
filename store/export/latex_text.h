/* Text and symbols as LaTeX takes them with no packages. */
#ifndef WHR_STORE_EXPORT_LATEX_TEXT_H
#define WHR_STORE_EXPORT_LATEX_TEXT_H

#include <stdio.h>

/* Any UTF-8. */
void whr_latex_text(FILE *out, const char *text);
/* A symbol for a declared plant's result or reading, made from its name. */
void whr_latex_symbol(FILE *out, const char *name);

#endif
