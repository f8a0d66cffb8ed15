# shellcheck shell=bash
# Sourced by the other scripts: goes to the project's root and puts its tools on PATH.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# Outside the checkout, so that every clone shares one slow install.
TOOLS="${CHAINMIX_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/chainmix}"
export PATH="$TOOLS/debian-rust:$TOOLS/bin:$TOOLS/python/bin:$PWD/node_modules/.bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"

# Written by scripts/setup when rustup's default toolchain is too old.
if [ -f "$TOOLS/toolchain" ]; then
  RUSTUP_TOOLCHAIN="$(cat "$TOOLS/toolchain")"
  export RUSTUP_TOOLCHAIN
fi
