#!/usr/bin/env bash
# A VELA_CC that first breaks one generated file, to show that a check can fail.
# MUTATE_FILE names the file and MUTATE_SCRIPT is a script for `sed -z`.
# MUTATE_CC may name another compiler than clang.
set -euo pipefail
for argument in "$@"; do
  [[ $argument == */nf.c ]] && file=$(dirname "$argument")/$MUTATE_FILE
done
sed -z -i.before "$MUTATE_SCRIPT" "$file"
if cmp -s "$file" "$file.before"; then
  echo "the mutation changed nothing"
  exit 1
fi
exec "${MUTATE_CC:-clang}" -w "$@"
