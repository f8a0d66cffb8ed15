# shellcheck shell=bash
# Sourced by the other scripts: goes to the project's root and puts its tools on PATH.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# Outside the checkout, so that every clone shares one slow install.
TOOLS="${CHAINMIX_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/chainmix}"
export PATH="$TOOLS/debian-rust:$TOOLS/bin:$TOOLS/python/bin:$PWD/node_modules/.bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"

# The module is published and saved into pages, so its panic messages must not name a home folder.
CRATES="${CARGO_HOME:-$HOME/.cargo}/registry/src"
if [[ "$CRATES" != *[[:space:]]* ]]; then
  export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS="--remap-path-prefix=$CRATES=crates"
fi

# Written by scripts/setup when rustup's default toolchain is too old.
if [ -f "$TOOLS/toolchain" ]; then
  RUSTUP_TOOLCHAIN="$(cat "$TOOLS/toolchain")"
  export RUSTUP_TOOLCHAIN
fi
