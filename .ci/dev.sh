# Sourced by the other scripts here.

scratch=$(mktemp -d)
dev_pid=
stop_dev() { [ -z "$dev_pid" ] || { kill "$dev_pid" && wait "$dev_pid"; }; dev_pid=; }
trap 'stop_dev; rm -rf "$scratch"' EXIT

# start_dev PROGRAM [FLAG...]: runs it on new data, and sets URL, HOST_KEY, ALICE and so on.
start_dev() {
    local program=$1 data
    shift
    data=$(mktemp -d -p "$scratch")
    DATABASE_URL= "$program" dev --data-dir "$data" --listen 127.0.0.1:0 --log warn "$@" >"$scratch/welcome" &
    dev_pid=$!
    until grep -q Ctrl-C "$scratch/welcome"; do
        kill -0 "$dev_pid"
        sleep 0.2
    done
    eval "$(grep -E '^  (URL|HOST_KEY|ALICE|BOB|ADMIN)=' "$scratch/welcome")"
}
