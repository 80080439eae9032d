#!/usr/bin/env bash
# Tests the built GPIO adapters on a real kernel's GPIO, in qemu. Needs Debian 12 on x86-64, after `npm ci`.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
cd "$here/../.."

packages=(qemu-system-x86 gcc-12 make libelf1 xz-utils)
# This only catches hangs.
limit_s=${KATRACK_GPIO_LIMIT_S:-600}

passed=0
failed=0
work=$(mktemp -d)

finish() {
  local status=$?
  rm -rf "$work"
  # A failure outside the tests counts as one, so that the tally never looks clean.
  if ((status != 0 && failed == 0)); then
    failed=1
  fi
  echo "$passed passed, $failed failed"
  exit $((failed > 0))
}
trap finish EXIT
trap 'exit 1' HUP INT TERM

fail() {
  echo "$*" >&2
  exit 1
}

# Adds up the named lines of node:test's summary.
count() {
  awk -v names="^($1)\$" '$1 == "ℹ" && $2 ~ names { sum += $3 } END { print sum + 0 }' "$work/log"
}

[ "$(dpkg --print-architecture)" = amd64 ] || fail 'the GPIO test needs Debian 12 on x86-64'
missing=()
for package in "${packages[@]}"; do
  if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed* ]]; then
    missing+=("$package")
  fi
done
((${#missing[@]} == 0)) || fail "packages are missing; run: apt-get install --no-install-recommends ${missing[*]}"
[ -f dist/src/hardware/gpio/header.js ] || fail 'katrack is not built; run: npm ci'
node -e "require('onoff')" 2>/dev/null || fail 'onoff does not load; install build-essential and python3, then run: npm ci'

kernel=$(bash "$here/build-kernel.sh")
bash "$here/pack-initramfs.sh" "$kernel" "$work/root" >"$work/initramfs"

# A kernel oops panics, a panic reboots, and a reboot ends qemu.
status=0
timeout --foreground --kill-after=5 "$limit_s" qemu-system-x86_64 \
  -accel tcg -m 1024 -nodefaults -display none -serial stdio -nic none -no-reboot \
  -kernel "$kernel/vmlinuz" -initrd "$work/initramfs" -append 'console=ttyS0 quiet oops=panic panic=-1 no_timer_check' \
  </dev/null | sed -u 's/\r$//' | tee "$work/log" || status=$?

passed=$(count pass)
failed=$(count 'fail|cancelled|skipped|todo')
((status != 124)) || fail "the guest hung, and was stopped after $limit_s s"
((status == 0)) || fail "qemu ended with status $status"
grep -q '^guest tests ended with status' "$work/log" || fail 'the guest crashed'
grep -qx 'guest tests ended with status 0' "$work/log" || fail 'the guest tests failed'
((passed > 0)) || fail 'the guest ran no test'
