#!/usr/bin/env bash
# Packs the guest's root file system: busybox, node, the kernel modules, the built katrack and the tests.
# Usage, from the project's root: pack-initramfs.sh KERNEL_FOLDER NEW_FOLDER > initramfs
set -euo pipefail
busybox=$(realpath "$1/busybox")
root=$2

mkdir -p "$root"/{bin,dev,proc,sys,katrack}
cp test/gpio/guest/init "$1"/*.ko "$root"
chmod +x "$root/init"
cp "$busybox" "$root/bin"

# The host's own node, since epoll's native part was built for it.
node=$(node -p process.execPath)
cp "$node" "$root/bin/node"
ldd "$node" node_modules/epoll/build/Release/epoll.node | grep -oP '/\S+(?= \(0x)' | sort -u |
  xargs cp -L --parents -t "$root"

cp -rL --parents -t "$root/katrack" package.json dist/src test/gpio/guest \
  node_modules/{onoff,lodash.debounce,epoll,bindings,file-uri-to-path}

cd "$root"
find . | "$busybox" cpio -o -H newc -R 0:0
