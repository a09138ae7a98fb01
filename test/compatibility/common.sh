# shellcheck shell=bash
# shellcheck source=test/cli/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../cli/common.sh"

# typed TYPE KEY...: the JSON has these keys, each with that type.
typed() {
  local key
  for key in "${@:2}"; do holds ".$key | type == \"$1\""; done
}
