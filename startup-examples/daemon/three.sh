#!/usr/bin/env bash
#   h1 --- r1 --- r2 --- r3 --- h3
. "$(dirname "$0")/namespaces.sh"

make_hosts r1 r2 r3
cable r1 10.0.12.1/24 r2 10.0.12.2/24
cable r2 10.0.23.2/24 r3 10.0.23.3/24
lan r1 h1 192.168.1
lan r3 h3 192.168.3
start_daemons r1 r2 r3
reach h1 192.168.3.100 r1
