#!/usr/bin/env bash
#   h1 --- r1 --- r2
#           |      |
#          r3 --- r4 --- h4
. "$(dirname "$0")/namespaces.sh"

make_hosts r1 r2 r3 r4
cable r1 10.0.12.1/24 r2 10.0.12.2/24
cable r1 10.0.13.1/24 r3 10.0.13.3/24
cable r2 10.0.24.2/24 r4 10.0.24.4/24
cable r3 10.0.34.3/24 r4 10.0.34.4/24
lan r1 h1 192.168.1
lan r4 h4 192.168.4
start_daemons r1 r2 r3 r4
reach h1 192.168.4.100 r1

link=$(at r1 ip route get 192.168.4.100 | grep -o 'to-r.')
printf '\nTaking down %s at r1.\n' "$link"
at r1 ip link set "$link" down
reach h1 192.168.4.100 r1
