#!/usr/bin/env bash
# The service under twenty browsers, one of them stalled, and how soon SIGTERM ends it.
source tools/common.sh
source tools/node.sh

need_node
command -v chromium >/dev/null || need chromium
node tests/bench/browsers.js "$@"
