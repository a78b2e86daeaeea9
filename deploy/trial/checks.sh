# shellcheck shell=sh
# What the trials share.

check() {
    what=$1 && shift
    if "$@" >/tmp/check.out 2>&1; then echo "ok: $what" && return; fi
    echo "FAILED: $what" && tail -n 20 /tmp/check.out /tmp/daemon.log | cut -c -300
    exit 1
}

exits_with() {
    expected=$1 status=0 && shift
    "$@" || status=$?
    [ $status = "$expected" ]
}

get() {
    path=$1 && shift
    curl -sS --max-time 200 --cacert /tls/cert.pem \
        ${token:+-H "Authorization: Bearer $token"} "$@" "$url$path"
}

has() {
    pattern=$1 && shift
    get "$@" | tee /tmp/reply | grep -aq "$pattern" || { cat /tmp/reply && false; }
}

answers() {
    expected=$1 && shift
    status=$(get "$@" -o /tmp/reply -w '%{http_code}') || true
    echo "$status" && [ "$status" = "$expected" ]
}

# Usage: start URL COMMAND...
start() {
    url=$1 && shift
    "$@" 2>/tmp/daemon.log &
    daemon=$!
    check "it is ready at $url" answers 200 /readyz --retry 20 --retry-delay 1 --retry-connrefused
}

stop() {
    kill "$daemon"
    check "SIGTERM stops it cleanly" wait "$daemon"
    daemon=
}

# A hole and a slit take every call to Gmsh that biharmd has.
polygon='{"polygon": [[0, 0], [4, 0], [4, 3], [0, 3]], "holes": [[[1, 1], [2, 1], [1, 2]]],
          "slits": [[[3, 1], [3, 2]]]}'

# Usage: use LOAD. A new load keeps the cache from answering. Sets $job.
use() {
    check "the page" has '<html' / --compressed
    (token= && check "no token, no job" answers 401 /v1/solve -d '{"domain": "unit-square", "f": 1}')
    check "a square" answers 200 '/v1/solve?wait=180' -d "{\"domain\": \"unit-square\", \"f\": $1}"
    check "a polygon, by Gmsh" answers 200 '/v1/solve?wait=180' -D /tmp/headers \
        -d "{\"domain\": $polygon, \"f\": $1}"
    job=$(sed -n 's/^location: \(.*\)\r/\1/ip' /tmp/headers)
    check "its events" has '^event: done' "$job/events"
    check "its export" has VTKFile "$job/field?format=vtu"
}
