#!/bin/sh
# Writes the manual as one HTML file, an article a page. Usage: manual.sh CMARK_GFM PAGE.md...
set -eu
cmark=$1
shift

echo '<!doctype html><html lang="en"><meta charset="utf-8"><title>The whrd manual</title>'
for page in "$@"; do
    echo "<article id=\"$(basename "$page" .md)\">"
    "$cmark" -e table -e strikethrough -e autolink "$page"
    echo '</article>'
done
