#include "store/export/latex_text.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"

/* Those of Latin-1 and Latin Extended-A that LaTeX's default font encoding has. */
#define PLAIN_LETTERS                                                                                                                                    \
    "¡§°±²³µ·¹¼½¾¿ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖ×ØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõö÷øùúûüýÿ" \
    "ĂăĆćČčĎďĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŢţŤťŮůŰűŹźŻżŽž–—‘’“”…€"

static const char *replacement(const char *letter)
{
    static const char *const pairs[][2] = {
        {"\\", "\\textbackslash{}"},
        {"~", "\\textasciitilde{}"},
        {"^", "\\textasciicircum{}"},
        {"<", "\\textless{}"},
        {">", "\\textgreater{}"},
        {"|", "\\textbar{}"},
        {"\"", "''"},
        {"&", "\\&"},
        {"%", "\\%"},
        {"$", "\\$"},
        {"#", "\\#"},
        {"_", "\\_"},
        {"{", "\\{"},
        {"}", "\\}"},
        {"\x7F", " "},
        {"\u00A0", "~"},
        {"−", "$-$"},
        {"≤", "$\\le$"},
        {"≥", "$\\ge$"},
        {"≈", "$\\approx$"},
        {"→", "$\\to$"},
        {"Δ", "$\\Delta$"},
        {"Ω", "$\\Omega$"},
        {"α", "$\\alpha$"},
        {"β", "$\\beta$"},
        {"γ", "$\\gamma$"},
        {"δ", "$\\delta$"},
        {"ε", "$\\varepsilon$"},
        {"η", "$\\eta$"},
        {"θ", "$\\theta$"},
        {"λ", "$\\lambda$"},
        {"μ", "$\\mu$"},
        {"π", "$\\pi$"},
        {"ρ", "$\\rho$"},
        {"σ", "$\\sigma$"},
        {"τ", "$\\tau$"},
        {"φ", "$\\phi$"},
        {"ω", "$\\omega$"},
    };
    for (size_t i = 0; i < WHR_COUNT(pairs); i++)
        if (strcmp(pairs[i][0], letter) == 0)
            return pairs[i][1];
    return (unsigned char)*letter < ' ' ? " " : NULL;
}

void whr_latex_text(FILE *out, const char *text)
{
    for (const char *end = text + strlen(text); text < end;) {
        size_t length = whr_utf8_length(text, (size_t)(end - text));
        char letter[5] = "?";
        memcpy(letter, text, length);
        text += length ? length : 1;
        const char *other = replacement(letter);
        if (other || length <= 1 || strstr(PLAIN_LETTERS, letter))
            fputs(other ? other : letter, out);
        else /* pdfLaTeX would stop at it; XeLaTeX and LuaLaTeX set it */
            fprintf(out, "\\ifdefined\\Umathchar %s\\else?\\fi{}", letter);
    }
}

void whr_latex_symbol(FILE *out, const char *name)
{
    /* What a name starts and ends with, its symbol, and what follows the rest in the subscript. */
    static const char *const forms[][4] = {
        {"plant_q_in", "", "\\dot Q", "in"},
        {"plant_w_net", "", "\\dot W", "net"},
        {"plant_efficiency", "", "\\eta", "cycle"},
        {"", "_q_hot", "\\dot Q", ",hot"},
        {"", "_q_cold", "\\dot Q", ",cold"},
        {"", "_q", "\\dot Q", ""},
        {"", "_w_isentropic", "\\dot W", ",is"},
        {"", "_w", "\\dot W", ""},
        {"", "_eta_power", "\\eta", ""},
        {"", "_eta_enthalpy", "\\eta", ",states"},
        {"", "_effectiveness", "\\varepsilon", ""},
        {"", "_ua", "UA", ""},
        {"", "_closure", "\\mathrm{closure}", ""},
        {"superheat_", "", "\\Delta T", ",sh"},
        {"t_", "", "T", ""},
        {"p_", "", "p", ""},
        {"m_", "", "\\dot m", ""},
        {"v_", "", "\\dot V", ""},
        {"w_", "", "\\dot W", ""},
    };
    size_t length = strlen(name);
    for (size_t i = 0; i < WHR_COUNT(forms); i++) {
        size_t start = strlen(forms[i][0]), end = strlen(forms[i][1]);
        if (length < start + end || strncmp(name, forms[i][0], start) != 0 ||
            strcmp(name + length - end, forms[i][1]) != 0)
            continue;
        char *subscript =
            whr_format("%.*s%s", (int)(length - start - end), name + start, forms[i][3]);
        fprintf(out, "$%s_{\\textrm{\\tiny ", forms[i][2]);
        whr_latex_text(out, subscript);
        fputs("}}$", out);
        free(subscript);
        return;
    }
    whr_latex_text(out, name);
}
