name: release

# A run that is started by hand builds and tries the downloads, but publishes nothing.
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  check:
    uses: ./.github/workflows/check.yml

  downloads:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - run: rustup target add x86_64-pc-windows-gnu wasm32-unknown-unknown
      - run: .ci/release
      - uses: actions/upload-artifact@v6
        with:
          name: downloads
          path: dist

  other-programs:
    strategy:
      matrix:
        system: [ubuntu-24.04-arm, macos-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: .ci/release program
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.system }}
          path: dist

  try-on-windows:
    needs: downloads
    runs-on: windows-latest
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v7
        with:
          name: downloads
          path: dist
      - run: .ci/try-downloads dist/*.zip

  publish:
    if: github.event_name == 'push'
    needs: [check, downloads, other-programs, try-on-windows]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - name: Check that the tag is the version
        run: test -f "dist/hcimg-${GITHUB_REF_NAME#v}.tgz"
      - name: List every file in SHA256SUMS
        working-directory: dist
        run: sha256sum --check SHA256SUMS && sha256sum LICENSE-* hcimg-* >SHA256SUMS
      - name: Take the notes from the changelog
        run: awk -v version="${GITHUB_REF_NAME#v}" '/^## / { wanted = $2 == version; next } wanted' CHANGELOG.md >notes.md
      - run: gh release create "$GITHUB_REF_NAME" --verify-tag --notes-file notes.md dist/*
        env:
          GH_TOKEN: ${{ github.token }}
