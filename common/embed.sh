#!/bin/sh
# Writes a C table of files, as embedded.h describes. Usage: embed.sh TABLE PATH=FILE...
set -eu
table=$1
shift

echo '#include "common/embedded.h"'
number=0
for pair in "$@"; do
    number=$((number + 1))
    echo "static const unsigned char file_${number}[] = {"
    od -An -v -tu1 "${pair#*=}" | sed 's/  */,/g; s/^,//; s/$/,/'
    echo '0};'
done

echo "const struct whr_embedded_file ${table}[] = {"
number=0
for pair in "$@"; do
    number=$((number + 1))
    printf '{"%s", "\\"%s\\"", file_%d, sizeof file_%d - 1},\n' \
        "${pair%%=*}" "$(cksum <"${pair#*=}" | tr ' ' -)" "$number" "$number"
done
echo '{0}};'
