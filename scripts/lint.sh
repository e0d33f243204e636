#!/usr/bin/env bash
# ESLint, Prettier, actionlint, clang-format and clang-tidy on all hand-written code. It needs a finished
# build, which has also run tsc.
set -euo pipefail
cd "$(dirname "$0")/.."

tool() { command -v "$1-19" || command -v "$1" || { echo "$1 is not installed" >&2 && false; }; }
sources() { git ls-files --cached --others --exclude-standard "$@"; }

format=$(tool clang-format)
tidy=$(tool clang-tidy)

# ESLint keeps to one core, so the rest runs beside it.
npx eslint --max-warnings 0 . &
eslint=$!
trap wait EXIT

npx prettier --log-level warn --check .
node out/tools/scripts/release/lint-workflow.js
sources '*.cc' '*.h' | xargs "$format" --dry-run --Werror
sources 'native/*.cc' | xargs -n 1 -P "$(nproc)" "$tidy" -p build --quiet \
  --extra-arg=-Wno-unknown-warning-option --extra-arg=-Wno-ignored-optimization-argument
wait "$eslint"
