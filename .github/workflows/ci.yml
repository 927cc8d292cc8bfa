name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

env:
  # The tool's minimum version. It is pinned so that new lints cannot fail an unrelated change.
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  checks:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # for .ci/released
      - run: rustup toolchain install 1.95 --profile default --target thumbv6m-none-eabi
      # The library's minimum version, which also builds the Arduino Uno's firmware.
      - run: rustup toolchain install 1.88 --profile minimal --component rust-src,clippy
      - run: bash .ci/run

  tool:
    strategy:
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal
      - run: cargo build --locked -p crt-preamp-cli

  # Attaches a UF2 file for each Pico program and chip to the tag's release.
  release:
    if: github.ref_type == 'tag'
    needs: [checks, tool]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false # keeps the token from the dependencies' build scripts
      - run: rustup toolchain install 1.95 --profile minimal --target thumbv6m-none-eabi
      - run: bash .ci/uf2
      - name: Attach the files
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          gh release view "$GITHUB_REF_NAME" >/dev/null ||
            gh release create "$GITHUB_REF_NAME" --verify-tag --notes "See CHANGELOG.md. examples/pico/README.md says which file to flash."
          gh release upload "$GITHUB_REF_NAME" --clobber examples/pico/target/uf2/*.uf2
