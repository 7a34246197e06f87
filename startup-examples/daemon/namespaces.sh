# What the examples share. Each host is a network namespace, which is removed on exit.
set -eu
[ "$(id -u)" = 0 ] || { echo "$0: network namespaces need root; use sudo" >&2; exit 2; }
router=$(command -v "${ROUTER:-router}") ||
  { echo "$0: no router program; run 'go install ./router', and then: sudo ROUTER=\$HOME/go/bin/router $0" >&2; exit 2; }
flags=("$@") hosts=()
declare -A daemons

clean_up() {
  for name in "${!daemons[@]}"; do kill "${daemons[$name]}" 2>/dev/null || true; done
  wait
  for name in "${hosts[@]}"; do ip netns delete "udprip$$-$name"; done
}
trap clean_up EXIT
trap 'exit 1' INT TERM HUP

# at HOST COMMAND…
at() { ip netns exec "udprip$$-$1" "${@:2}"; }

# make_hosts HOST…
make_hosts() {
  for name; do
    ip netns add "udprip$$-$name"
    hosts+=("$name")
    at "$name" ip link set lo up
    at "$name" sh -c 'echo 1 > /proc/sys/net/ipv4/ip_forward'
  done
}

# cable HOST ADDRESS HOST ADDRESS. Each end is named for the other host, and "-" is no address.
cable() {
  at "$1" ip link add "to-$3" type veth peer name "to-$1" netns "udprip$$-$3"
  plug "$1" "to-$3" "$2"
  plug "$3" "to-$1" "$4"
}

plug() {
  [ "$3" = - ] || at "$1" ip address add "$3" dev "$2"
  at "$1" ip link set "$2" up
}

# make_switch HOST joins all the cables of a host.
make_switch() {
  at "$1" ip link add bridge up type bridge
  for port in $(at "$1" ls /sys/class/net | grep ^to-); do at "$1" ip link set "$port" master bridge; done
}

# lan ROUTER HOST NET gives a router a subnet with one computer, which is NET.100.
lan() {
  make_hosts "$2"
  cable "$1" "$3.1/24" "$2" "$3.100/24"
  at "$2" ip route add default via "$3.1"
}

# start_daemons ROUTER…
start_daemons() {
  for name; do
    ip netns exec "udprip$$-$name" "$router" daemon "$name" \
      --interfaces $(at "$name" ls /sys/class/net | grep ^to-) "${flags[@]}" </dev/null &
    daemons[$name]=$!
  done
}

# reach HOST ADDRESS ROUTER waits until a ping is answered, and shows the router's table.
reach() {
  for _ in $(seq 50); do
    if at "$1" ping -c 1 -W 0.5 "$2" >/dev/null 2>&1; then
      printf '\n%s reaches %s. The routes of %s:\n' "$1" "$2" "$3"
      at "$3" ip route
      return
    fi
    sleep 0.2
  done
  echo "$0: $1 does not reach $2" >&2
  exit 1
}
