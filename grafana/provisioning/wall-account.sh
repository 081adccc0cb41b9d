# shellcheck shell=bash
# Written by `siren-gateway setup`. Gives Grafana the read-only account "wall", which no
# provisioning file can do. An account that exists keeps its password, and so stays logged in.
set -euo pipefail

url=${GRAFANA_URL:-http://127.0.0.1:3000}
: "${GRAFANA_ADMIN_PASSWORD:?set it to the password of the user admin}"
: "${GRAFANA_WALL_PASSWORD:?set it to a password for the user wall}"

# A string for JSON, or for curl's settings.
quoted() {
    local backslash=\\ mark=\"
    local text=${1//"$backslash"/"$backslash$backslash"}
    printf '"%s"' "${text//"$mark"/"$backslash$mark"}"
}

# ask METHOD PATH [JSON] sets $status and $answer. Passwords stay out of the list of processes.
ask() {
    answer=$(
        {
            echo "user = $(quoted "admin:$GRAFANA_ADMIN_PASSWORD")"
            [ -z "${3:-}" ] || echo "data = $(quoted "$3")"
        } | curl --config - --silent --show-error --noproxy '*' --max-time 30 --request "$1" \
            --header 'Content-Type: application/json' --write-out '%{http_code}' "$url$2"
    )
    status=${answer: -3} answer=${answer%???}
}

require_success() {
    [ "$status" = 200 ] && return
    echo "Grafana refused to $1: HTTP $status $answer" >&2
    exit 1
}

# Its first start takes a while.
curl --silent --show-error --fail --noproxy '*' --max-time 10 --output /dev/null \
    --retry 60 --retry-delay 2 --retry-connrefused "$url/api/health"

ask GET '/api/users/lookup?loginOrEmail=wall'
if [ "$status" = 404 ]; then
    ask POST /api/admin/users \
        "{\"name\":\"wall\",\"login\":\"wall\",\"password\":$(quoted "$GRAFANA_WALL_PASSWORD")}"
    require_success "create the account"
else
    require_success "look for the account"
fi

[[ $answer =~ \"id\":\ *([0-9]+) ]] || { echo "Grafana named no account: $answer" >&2; exit 1; }
ask PATCH "/api/org/users/${BASH_REMATCH[1]}" '{"role":"Viewer"}'
require_success "make the account read-only"
echo 'The account "wall" is there, and can only read.'
