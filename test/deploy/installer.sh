# shellcheck shell=bash disable=SC2154
# Sourced by run.sh: the installer and the unit, in a clean Debian root.

installer=/srv/package/deploy/install.sh
config=/etc/katrack/station.yaml
first=(--site '-33.9,18.4,20' --hardware simulator --id cape)
# systemd-analyze's exposure, in tenths.
threshold=20

# Runs a command in the root: beside its systemd once that is booted, and otherwise as in a chroot.
inside() {
  local clean=(env -i PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin HOME=/root "${network[@]}" timeout 900)
  if [ -n "$init" ]; then
    nsenter --target "$init" --mount --pid "${clean[@]}" "$@"
  else
    unshare --mount --pid --fork --kill-child bash "$here/enter.sh" "$root" "${clean[@]}" "$@"
  fi
}

make_root() {
  local base mirror file name
  base=$cache/$suite-$(dpkg --print-architecture).tar
  if [ -z "$(find "$base" -mtime -30 2>/dev/null)" ]; then
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Identifier: Packages' | head -1)
    unshare --mount --pid --fork --kill-child debootstrap --variant=minbase \
      --include=systemd,systemd-sysv,udev,dbus,ca-certificates "$suite" "$root" ${mirror:+"$mirror"}
    rm -f "$root"/var/cache/apt/archives/*.deb
    tar -C "$root" -cf "$base.$$" .
    mv "$base.$$" "$base"
  else
    mkdir "$root"
    tar -C "$root" -xf "$base"
  fi
  # The root reaches apt and npm as the host does.
  cp -L --remove-destination /etc/resolv.conf /etc/hosts "$root/etc"
  cp "${NODE_EXTRA_CA_CERTS:-/etc/ssl/certs/ca-certificates.crt}" "$root/etc/host-ca.crt"
  printf 'registry=%s\nprefer-offline=true\n' "$(npm config get registry)" >"$root/root/.npmrc"
  { apt-config dump | grep -i '^Acquire::https\?::Proxy' || true; } >"$root/etc/apt/apt.conf.d/proxy"
  echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/test"

  tar -C "$root/srv" -xzf "$work/katrack.tgz"
  cp "$work/katrack.tgz" "$here/smoke.mjs" "$here/notify.py" "$root/srv"
  cp -r "$work/clone" "$root/srv/checkout"
  cp -r deploy "$root/srv/checkout"
  # Releases that go wrong at each stage.
  for name in uninstallable unchecked unstartable; do
    cp -r "$root/srv/package" "$root/srv/$name"
    file=$root/srv/$name/dist/src/cli
    case $name in
      uninstallable) (cd "$root/srv/$name" && npm pkg set dependencies.yaml=file:missing.tgz) ;;
      unchecked) echo 'process.exit(1);' >"$file/check.js" ;;
      unstartable) sed -i 's/^async function run(.*/& process.exit(1);/' "$file/run.js" ;;
    esac
  done
}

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
kept() { (cd "$root" && sha256sum --check "$work/kept"); }

eventually() {
  for _ in $(seq 120); do
    if "$@"; then return; fi
    sleep 0.5
  done
  return 1
}

refuses_bad_input() {
  refuses 'needs --site and --hardware' --site 1,2,3
  refuses 'is one of' --site 1,2,3 --hardware pi9
  refuses 'unknown option' --force
  refuses 'no previous release' --rollback
  [ ! -e "$root/opt/katrack" ]
}

installs() {
  inside bash "$installer" "${first[@]}" /srv/katrack.tgz | tee "$work/said"
  grep -q 'Skipped starting the service' "$work/said"
  inside systemctl is-enabled katrack
  [ "$(inside stat -c '%U:%G %a' "$config" /var/lib/katrack | xargs)" = 'root:katrack 640 katrack:katrack 750' ]
  local port
  port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
  sed -i "s/port: 8080/port: $port/" "$root$config"
  echo precious >"$root/var/lib/katrack/record"
  (cd "$root" && sha256sum ".$config" var/lib/katrack/record >"$work/kept")
  current >"$work/first"
}

repeats() {
  inside bash "$installer" "${first[@]}" /srv/katrack.tgz
  [[ $(current) == "$(<"$work/first")" && ! -L $root/opt/katrack/previous ]]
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
    tee "$work/exposure"
}

# Boots the root's own systemd, with its own network, in a new cgroup below this process's.
boot() {
  local hierarchy
  hierarchy=$(findmnt --noheadings --first-only --types cgroup2 --output TARGET) || return
  cgroup=$hierarchy$(sed -n 's/^0:://p' /proc/self/cgroup)/katrack-test-$$
  mkdir "$cgroup" || return
  printf '[Unit]\nWants=dbus.service katrack.service\nRequires=basic.target\n' >"$root/etc/systemd/system/test.target"
  for name in systemd-{binfmt,sysctl,modules-load,random-seed,pstore,remount-fs}.service; do
    ln -s /dev/null "$root/etc/systemd/system/$name"
  done
  (
    echo "$BASHPID" >"$cgroup/cgroup.procs" &&
      exec env -i PATH="$PATH" container=other unshare --mount --pid --net --ipc --uts --cgroup --fork --kill-child \
        bash "$here/enter.sh" "$root" /lib/systemd/systemd --unit=test.target
  ) </dev/null &
  booted=$!
  init=$(eventually pgrep --parent "$booted") && eventually inside systemctl is-active basic.target
}

halt() {
  if [ -n "$booted" ]; then
    kill -KILL "$(pgrep --parent "$booted" || echo "$booted")" 2>/dev/null || true
    wait "$booted" 2>/dev/null || true
  fi
  if [ -d "$cgroup" ]; then find "$cgroup" -depth -type d -exec rmdir {} + || true; fi
  booted='' init=''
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

recovers_from() {
  local pid count
  pid=$(station_pid)
  ((pid > 1))
  count=$(inside journalctl --identifier katrack --output cat | grep -c 'no line to make safe' || true)
  inside bash -c "kill -$1 $pid"
  eventually restarted "$pid"
  logged 'no line to make safe' $((count + 1))
}

upgrades() {
  local pid
  pid=$(station_pid)
  inside bash /srv/checkout/deploy/install.sh
  [[ $(current) != "$(<"$work/first")" && $(readlink "$root/opt/katrack/previous") == "$(<"$work/first")" ]]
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
  [ "$(current)" = "$(<"$work/first")" ]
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
  kept
}

reinstalls() {
  inside bash "$installer" /srv/katrack.tgz
  running
  kept
}

test_installer() {
  check "a clean Debian root ($suite)" make_root
  ((last == 0)) || return 0
  check 'bad input is refused before anything changes' refuses_bad_input
  check 'a first install from a tarball, without systemd' installs
  ((last == 0)) || return 0
  check 'the same again changes nothing' repeats
  check 'as the user katrack: simulates, serves its page, has its parts' inside runuser -u katrack -- \
    /opt/katrack/current/node/bin/node /srv/smoke.mjs /opt/katrack/current/app katrack
  check 'readiness and watchdog messages arrive, and stop under SIGSTOP' inside runuser -u katrack -- \
    python3 /srv/notify.py katrack run --config "$config"
  check 'systemd-analyze verify has nothing to say' unit_verifies
  check "systemd-analyze security is within $threshold tenths" unit_is_confined
  grep -o 'Overall exposure.*[0-9]' "$work/exposure" || true

  if boot >"$work/boot" 2>&1; then
    check 'under systemd: ready at boot, confined, logging and serving' serves
    check 'under systemd: timedatectl works, and only the data folder is writable' confinement_fits
    check 'under systemd: SIGKILL is followed by safe and a restart' recovers_from KILL
    check 'under systemd: so is a hang, through the watchdog' recovers_from STOP
  else
    halt
    echo "systemd does not boot in a namespace here, so the rest runs without it: $(tail -1 "$work/boot")"
  fi
  check 'an upgrade from a checkout' upgrades
  check 'a release that does not install leaves the old one alone' survives uninstallable missing.tgz
  check 'so does one that fails katrack check' survives unchecked 'fails "katrack check"'
  [ -z "$init" ] || check 'under systemd: one that does not start is undone' survives unstartable 'is running again'
  check 'a rollback' rolls_back
  [ -z "$init" ] || check 'under systemd: a stopped service stays stopped' stays_stopped
  check 'an uninstall, twice, keeps configuration and data' uninstalls
  check 'a new install takes them up' reinstalls
}
