# shellcheck shell=bash
# Written by `siren-gateway setup`. The InfluxDB 1.x image sources this at its first start, with its
# client in $INFLUX_CMD. The image's own set-up would put names and passwords into InfluxQL as they
# are, and so fail on a hyphen or a quote.

# quoted MARK TEXT: a name stands in ", a password in '.
quoted() {
    local backslash=\\
    local text=${2//"$backslash"/"$backslash$backslash"}
    text=${text//$'\n'/"${backslash}n"}
    printf %s "$1${text//"$1"/"$backslash$1"}$1"
}

siren_database=$(quoted \" "$SIREN_DATABASE")
$INFLUX_CMD "CREATE DATABASE $siren_database"

if [ -n "${SIREN_USER:-}" ]; then
    siren_user=$(quoted \" "$SIREN_USER")
    $INFLUX_CMD "CREATE USER $siren_user WITH PASSWORD $(quoted \' "$INFLUXDB_USER_PASSWORD")"
    $INFLUX_CMD "GRANT ALL ON $siren_database TO $siren_user"
    # Last, because $INFLUX_CMD signs in with the random password that this replaces.
    $INFLUX_CMD "SET PASSWORD FOR admin = $(quoted \' "$SIREN_ADMIN_PASSWORD")"
fi
