#!/usr/bin/env bash
# A live 1080p60 source through the virtual radio and back, for a minute.
exec build/tests/link_bench "${SECONDS_OF_LINK:-60}"
