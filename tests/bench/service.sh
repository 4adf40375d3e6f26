#!/usr/bin/env bash
# The service under twenty browsers, one of them stalled, and how soon SIGTERM ends it.
source tools/common.sh
source tools/node.sh

need_node
command -v chromium >/dev/null || need chromium
status=0
for kind in imitated real; do node tests/bench/browsers.js "$kind" || status=1; done
exit "$status"
