#!/usr/bin/env bash
# enter.sh <root> <command…>: runs a command in a Debian root. Call it only through unshare, as run.sh does.
set -euo pipefail
(($$ == 1)) || { echo 'enter.sh needs namespaces of its own' >&2 && exit 1; }
root=$1
shift

mount --bind "$root" "$root"
cd "$root"
mount -t proc proc proc
# Read-only, so that nothing in the root retunes the host's kernel.
mount --bind -o ro proc/sys proc/sys
mount -t tmpfs -o mode=755 tmpfs run
mount -t tmpfs -o mode=755 tmpfs dev
for device in null zero full random urandom tty; do cp -a "/dev/$device" dev/; done
ln -s /proc/self/fd dev/fd
mkdir dev/pts dev/shm
mount -t devpts -o newinstance,ptmxmode=666 devpts dev/pts
ln -s pts/ptmx dev/ptmx
if [ "$1" = /lib/systemd/systemd ]; then
  mount -t sysfs -o ro sysfs sys
  mount -t cgroup2 cgroup2 sys/fs/cgroup
fi
pivot_root . mnt
export PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
hash -r
umount --lazy /mnt
exec setpriv --bounding-set -sys_time,-sys_module,-sys_rawio,-syslog "$@"
