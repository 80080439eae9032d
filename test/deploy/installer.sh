# shellcheck shell=bash disable=SC2154,SC2016
# Sourced by run.sh: the installer and the unit, in a clean Debian root.

installer=/srv/package/deploy/install.sh
config=/etc/katrack/station.yaml
first=(--site '-33.9,18.4,20' --hardware simulator --id cape)
# systemd-analyze's exposure, in tenths.
threshold=20

# refuses <message> <arguments…>
refuses() {
  local output
  if output=$(inside bash "$installer" "${@:2}" 2>&1); then return 1; fi
  echo "$output"
  grep -q -e "$1" <<<"$output"
}

current() { readlink "$root/opt/katrack/current"; }
property() { inside systemctl show --value --property "$1" katrack; }
station_pid() { [ -z "$init" ] || property MainPID; }
running() { [ -z "$init" ] || inside systemctl is-active katrack; }
kept() { (cd "$root" && sha256sum --check "$notes/kept"); }

refuses_bad_input() {
  refuses 'needs --site and --hardware' --site 1,2,3
  refuses 'is one of' --site 1,2,3 --hardware pi9
  refuses 'unknown option' --force
  refuses 'no previous release' --rollback
  [ ! -e "$root/opt/katrack" ]
}

installs() {
  inside bash "$installer" "${first[@]}" /srv/katrack.tgz | tee "$notes/said"
  grep -q 'Skipped starting the service' "$notes/said"
  inside systemctl is-enabled katrack
  [ "$(inside stat -c '%U:%G %a' "$config" /var/lib/katrack | xargs)" = 'root:katrack 640 katrack:katrack 750' ]
  [ "$(inside stat -c %U /var/lib/katrack/mark.json)" = katrack ]
  local port
  port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
  sed -i "s/port: 8080/port: $port/" "$root$config"
  echo precious >"$root/var/lib/katrack/record"
  (cd "$root" && sha256sum ".$config" var/lib/katrack/record >"$notes/kept")
  current >"$notes/first"
}

repeats() {
  inside bash "$installer" "${first[@]}" /srv/katrack.tgz
  [[ $(current) == "$(<"$notes/first")" && ! -L $root/opt/katrack/previous ]]
  kept
}

unit_verifies() {
  local output
  output=$(inside systemd-analyze verify --man=no /etc/systemd/system/katrack.service 2>&1) || output+=' (failed)'
  echo "$output"
  [ -z "$output" ]
}

unit_is_confined() {
  inside systemd-analyze security --offline=true --threshold=$threshold /etc/systemd/system/katrack.service |
    tee "$notes/exposure"
}

logged() { (($(inside journalctl --identifier katrack --output cat | grep -c "$1") >= ${2:-1})); }
restarted() { [[ $(station_pid) != "$1" ]] && running; }

serves() {
  eventually running
  eventually logged 'State: idle'
  [ "$(inside stat -c %U "/proc/$(station_pid)")" = katrack ]
  inside grep -q '^Seccomp:.2' "/proc/$(station_pid)/status"
  nsenter --target "$init" --net node -e "fetch(process.argv[1]).then(({ ok }) => process.exit(+!ok))" \
    "http://127.0.0.1:$(sed -n 's/^  port: //p' "$root$config")/"
}

# The unit's own confinement, around another command.
confined() {
  sed -E "/^(Type|Restart|Watchdog|ExecStop)/d; s#^ExecStart=.*#Type=oneshot\nExecStart=$*#" \
    "$root/etc/systemd/system/katrack.service" >"$root/etc/systemd/system/probe.service"
  inside systemctl daemon-reload
  inside systemctl start probe
}

confinement_fits() {
  confined timedatectl show --property=NTPSynchronized
  confined touch /var/lib/katrack/probe
  install -d -m 777 "$root/srv/open"
  if confined touch /srv/open/probe; then return 1; fi
}

# The station lowers a hook's priority just after starting it, so the hook waits a moment before it looks.
runs_a_hook() {
  local said=$root/var/lib/katrack/hooked
  install -d -m 777 "$root/srv/open"
  cat >"$root/etc/katrack/hook.sh" <<'END'
cat >"$KATRACK_DATA_DIR/hook-event"
touch /srv/open/hooked
sleep 1
echo "$KATRACK_EVENT $(id -un) $(nice) $(cat /proc/self/oom_score_adj) ${NOTIFY_SOCKET:-none}" >"$KATRACK_DATA_DIR/hooked"
END
  cp "$root$config" "$notes/hookless"
  trap 'cat "$notes/hookless" >"$root$config"; inside systemctl restart katrack' EXIT
  echo 'hooks: [{ on: HOMED, run: [sh, hook.sh] }]' >>"$root$config"
  inside systemctl restart katrack
  eventually logged 'For HOMED, the hook sh hook.sh exited with status 0'
  cat "$said"
  [ "$(<"$said")" = 'HOMED katrack 10 500 none' ]
  grep '"code":"HOMED"' "$root/var/lib/katrack/hook-event"
  [ ! -e "$root/srv/open/hooked" ]
}

recovers_from() {
  local pid count
  pid=$(station_pid)
  ((pid > 1))
  count=$(inside journalctl --identifier katrack --output cat | grep -c 'no line to make safe' || true)
  inside bash -c "kill -$1 $pid"
  eventually restarted "$pid"
  logged 'no line to make safe' $((count + 1))
}

diagnosis() { inside runuser -u katrack -- katrack doctor --config "$config" | grep -E "^$1 +$2 "; }
logged_on_disk() { (($(inside journalctl --directory /var/log/journal --identifier katrack --output cat | grep -c "$1") >= $2)); }

keeps_its_log() {
  eventually logged_on_disk 'State: idle' 1
  diagnosis ok log
  local pid
  pid=$(station_pid)
  rm "$root/etc/systemd/journald.conf.d/60-katrack.conf"
  inside systemctl restart systemd-journald
  diagnosis warning log
  inside bash "$installer" /srv/katrack.tgz
  diagnosis ok log
  [ "$(station_pid)" = "$pid" ]
  # The station that ran through journald's restart is still heard.
  inside systemctl stop katrack
  inside journalctl --directory /var/log/journal --output cat "_PID=$pid" | grep 'Shutting down'
  inside systemctl start katrack
}

# Only the rules and the defaults of gpsd and ModemManager are taken, so that neither service runs.
names_and_reserves_ports() {
  inside sh -ec 'cd /tmp && apt-get download -qq gpsd modemmanager && for deb in *.deb; do dpkg -x "$deb" rivals; done'
  find "$root/tmp/rivals" \( -name 60-gpsd.rules -o -name 80-mm-candidate.rules \) -exec cp {} "$root/etc/udev/rules.d" \;
  cp "$root/tmp/rivals/etc/default/gpsd" "$root/etc/default"
  inside sh -ec 'mount -t tmpfs tmpfs /sys && mount -t tmpfs tmpfs /etc/katrack &&
    /opt/katrack/current/node/bin/node /srv/ports.mjs "$0"' "$suite"
}

upgrades() {
  local pid
  pid=$(station_pid)
  inside bash /srv/checkout/deploy/install.sh
  [[ $(current) != "$(<"$notes/first")" && $(readlink "$root/opt/katrack/previous") == "$(<"$notes/first")" ]]
  [ -z "$init" ] || restarted "$pid"
  kept
}

survives() {
  local before pid
  before=$(current && ls "$root/opt/katrack/releases")
  pid=$(station_pid)
  refuses "$2" "/srv/$1"
  [ "$(current && ls "$root/opt/katrack/releases")" = "$before" ]
  [[ $1 == unstartable || $(station_pid) == "$pid" ]]
  running
  inside katrack --version
  kept
}

rolls_back() {
  inside bash /opt/katrack/current/app/deploy/install.sh --rollback
  [ "$(current)" = "$(<"$notes/first")" ]
  running
  kept
}

stays_stopped() {
  inside systemctl stop katrack
  [ "$(property Result)" = success ]
  inside bash "$installer" --rollback
  [ "$(property ActiveState)" = inactive ]
  inside systemctl start katrack
}

uninstalls() {
  inside bash /opt/katrack/current/app/deploy/install.sh --uninstall
  inside bash "$installer" --uninstall
  [ -z "$(find "$root"/{opt,usr/local,etc/systemd,etc/udev} -name '*katrack*')" ]
  [ -z "$init" ] || [ "$(station_pid)" = 0 ]
  [ -z "$init" ] || inside test -d "/run/log/journal/$(<"$root/etc/machine-id")"
  kept
}

reinstalls() {
  inside bash "$installer" /srv/katrack.tgz
  running
  kept
}

names_mark() { grep '^dataMark:' "$root$config"; }

fits_the_mark_to_each_release() {
  local mark=$root/var/lib/katrack/mark.json named
  named=$(names_mark)
  inside bash "$installer" /srv/markless
  if names_mark; then return 1; fi
  running
  inside bash "$installer" --rollback
  [ "$(names_mark)" = "$named" ]
  echo '{"version":1,"fault":null,"lockouts":[{"name":"ann"}]}' >"$root/var/lib/katrack/latches.json"
  refuses 'a lockout stands' --rollback
  rm "$root/var/lib/katrack/latches.json"
  # As if the volume were not mounted.
  rm "$mark"
  refuses 'cannot tell that the data is missing' --rollback
  [ "$(names_mark)" = "$named" ]
  # As an older station has it.
  sed -i '/^dataMark:/d' "$root$config"
  inside bash "$installer" --rollback
  inside bash "$installer" /srv/katrack.tgz
  grep -F "$(names_mark | cut -d '"' -f 2)" "$mark"
  [ "$(inside stat -c '%U:%G %a' "$config" /var/lib/katrack/mark.json | xargs)" = 'root:katrack 640 katrack:katrack 644' ]
  running
}

# The installer's own check has read the secrets as the user katrack.
keeps_secrets() {
  inside bash "$installer" --uninstall
  rm "$root$config"
  # A folder that was there before the installer, and that everyone may enter.
  inside sh -c 'chown root:root /etc/katrack && chmod 755 /etc/katrack'
  inside bash "$installer" --site 1,2,3 --hardware pi4 --broker mqtt://roof:hunter2@127.0.0.1 --no-start /srv/katrack.tgz 2>&1 |
    tee "$notes/said"
  grep -q 'token is in /etc/katrack/web.token' "$notes/said"
  if grep -e hunter2 -e "$(<"$root/etc/katrack/web.token")" "$notes/said" "$root$config"; then return 1; fi
  [ "$(inside stat -c '%U:%G %a' "$config" /etc/katrack/{web.token,mqtt.secret} | sort -u)" = 'root:katrack 640' ]
}

# Ends the calling process's part if there is nothing to go on with.
test_first_install() {
  use_suite "$1"
  check 'a clean Debian root' make_root
  ((last == 0)) || exit 0
  check 'bad input is refused before anything changes' refuses_bad_input
  check 'a first install from a tarball, without systemd' installs
  ((last == 0)) || exit 0
  check "doctor names each port, and udev keeps gpsd off the station's alone" names_and_reserves_ports
  check 'systemd-analyze verify has nothing to say' unit_verifies
  check "systemd-analyze security is within $threshold tenths" unit_is_confined
  grep -o 'Overall exposure.*[0-9]' "$notes/exposure" || true
}

test_boot() {
  if boot >"$notes/boot" 2>&1; then
    check 'under systemd: ready at boot, confined, logging and serving' serves
    check 'under systemd: timedatectl works, and only the data folder is writable' confinement_fits
    check 'under systemd: a hook runs at a low priority, and writes only to the data folder' runs_a_hook
    check 'under systemd: the log is on the disk, and doctor says when it is not' keeps_its_log
    check 'under systemd: SIGKILL is followed by safe and a restart' recovers_from KILL
  else
    halt
    echo "$suite's systemd does not boot in a namespace here, so the rest runs without it: $(tail -1 "$notes/boot")"
  fi
}

# Debian 13 gets only what depends on the distribution.
test_trixie() {
  test_first_install trixie
  check 'udevadm verify has nothing to say' inside udevadm verify /etc/udev/rules.d/99-katrack.rules
  test_boot
  check 'an uninstall, twice, keeps configuration and data' uninstalls
  check "a first install on real hardware closes its secrets to all but the service's group" keeps_secrets
}

test_bookworm() {
  test_first_install bookworm
  check 'the same again changes nothing' repeats
  check 'as the user katrack: simulates, serves its page, has its parts' inside runuser -u katrack -- \
    /opt/katrack/current/node/bin/node /srv/smoke.mjs /opt/katrack/current/app katrack
  check 'readiness and watchdog messages arrive, and stop under SIGSTOP' inside runuser -u katrack -- \
    python3 /srv/notify.py katrack run --config "$config"
  test_boot
  [ -z "$init" ] || check 'under systemd: so is a hang, through the watchdog' recovers_from STOP
  check 'an upgrade from a checkout' upgrades
  check 'a release that does not install leaves the old one alone' survives uninstallable missing.tgz
  check 'so does one that fails katrack check' survives unchecked 'fails "katrack check"'
  [ -z "$init" ] || check 'under systemd: one that does not start is undone' survives unstartable 'is running again'
  check 'a rollback' rolls_back
  [ -z "$init" ] || check 'under systemd: a stopped service stays stopped' stays_stopped
  check 'an uninstall, twice, keeps configuration and data' uninstalls
  check 'a new install takes them up' reinstalls
  check 'an upgrade marks the data folder, and a release that knows no marks still runs' fits_the_mark_to_each_release
}
