#!/usr/bin/env bash
#   h1 --- r1 --- switch --- r2 --- h2
. "$(dirname "$0")/namespaces.sh"

make_hosts r1 r2 switch
cable r1 10.0.0.1/24 switch -
cable r2 10.0.0.2/24 switch -
make_switch switch
lan r1 h1 192.168.1
lan r2 h2 192.168.2
start_daemons r1 r2
reach h1 192.168.2.100 r1
