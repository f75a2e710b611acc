"""Markdown tables for the generated pages, in which rows that stand earlier are only linked to."""
import re
import textwrap

FEWEST_SHARED = 4  # fewer rows are quicker to read again than to look up
CODE = [r"--[a-z]+", r"\[[a-z]+(?:\.NAME)?\]", r"\\[a-z]", r"\bwhr [a-z]+", r"\b\w+ ?= ?[a-z]+",
        r"(?<![\w/])[A-Za-z]\w*_\w*", r"\b(?:afr|cpsi|lhv|lmtd|mor|r25|tsp|ua)\b",
        r"(?<=\b[Ww]ith )(?:auto|none|off|yes|no|gauge|internal|external|push|cdab)(?=,| the low)",
        r"(?<=\b[Ww]ith )(?:uniform|ring|local|acknowledge)\b"]
REMAKE = """This page is generated from the program. To make it again, build and run
`/usr/bin/python3 -m support.reference` in `tests/`."""


def paragraph(text):
    return textwrap.fill(" ".join(text.split()), 120, break_long_words=False,
                         break_on_hyphens=False) + "\n"


def listed(words, conjunction="and"):
    words = list(words) or [""]
    return f" {conjunction} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def code(words):
    return [f"`{word}`" for word in words]


def with_code(text):
    """Sets names such as t_ex_in, options and sections as code, which also keeps them literal."""
    return re.sub("|".join(CODE), r"`\g<0>`", text)


def sentence(text):
    """A help text as sentences. A name or a formula that starts it keeps its letter case."""
    if re.match(r"(?!(?:whrd?|afr|auto)\b)[a-z]{3,}[ ,:;'-]|[a-z]{3,}$|a ", text):
        text = text[0].upper() + text[1:]
    return with_code(text.rstrip(".") + ".")


def split_default(text):
    """(a help text without a last sentence that gives the default, that default or None)"""
    found = re.fullmatch(r"(.*?)\. (?:By default (.*?)|(Required.*?))\.?", text)
    if not found:
        return text, None
    return found[1], with_code(found[2] or "r" + found[3][1:])


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n"
                   for line in lines)


class Tables:
    """A series of tables with the same headings. A row's first cell is its name."""

    def __init__(self, headings, noun):
        self.headings, self.noun, self.printed = headings, noun, {}

    def add(self, link, rows):
        """The Markdown for these rows, to which later tables will refer by `link`."""
        references = []
        while self.printed:
            other = max(self.printed, key=lambda each: sum(r in self.printed[each] for r in rows))
            shared = [row for row in rows if row in self.printed[other]]
            if len(shared) < FEWEST_SHARED:
                break
            rows = [row for row in rows if row not in shared]
            references.append(self.refer(other, shared))
        self.printed[link] = rows
        parts = [table(self.headings, rows)] if rows else []
        if references:
            parts += [f"It {'also ' * bool(rows)}has these {self.noun}:\n", "".join(references)]
        return parts

    def refer(self, other, shared):
        lacking = [row[0] for row in self.printed[other] if row not in shared]
        if len(lacking) >= len(shared):
            text = f"{listed(row[0] for row in shared)}, as in the table of {other}"
        else:
            text = f"all in the table of {other}"
            text += f", except {listed(lacking)}" if lacking else ""
        return f"- {text}\n"
