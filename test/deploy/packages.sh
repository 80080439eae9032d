# shellcheck shell=bash disable=SC2154
# Sourced by run.sh: katrack as an npm package, outside the checkout.

use_node() {
  local folder=$work/node$1
  mkdir -p "$folder"
  [ -d "$folder/node_modules" ] || npm install --prefix "$folder" --prefer-offline "node@$1"
  export PATH=$folder/node_modules/node/bin:$PATH
  # The package brings its own headers, so node-gyp downloads none.
  npm_config_nodedir=$(dirname "$(find "$folder" -type d -path '*/node-linux-*/include' -print -quit)")
  export npm_config_nodedir
  [[ $(node --version) == "v$1".* ]]
}

smoke_in() { node "$here/smoke.mjs" "$work/$1/node_modules/katrack" "$work/$1/node_modules/.bin/katrack"; }

installs_from() {
  use_node 20
  mkdir "$work/$1"
  cd "$work/$1" || return
  echo '{}' >package.json
  npm install --prefer-offline "$2"
  smoke_in "$1"
}

runs_on_node() {
  use_node "$1"
  cd "$work/packed" || return
  npm rebuild epoll
  smoke_in packed
}

test_packages() {
  check 'from npm pack, on Node 20: simulates, serves its page, has its parts' installs_from packed "$work/katrack.tgz"
  check 'the same on Node 22' runs_on_node 22
  check 'the same on Node 24' runs_on_node 24
  check 'the same from a git URL' installs_from cloned "git+file://$work/clone"
}
