name: Check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # The versions of Debian and Rust are fixed, since each new lintr or clippy brings new rules.
  test:
    runs-on: ubuntu-latest
    container:
      image: debian:12
      # The tests kill workers, which something must then clear away.
      options: --init
    timeout-minutes: 60
    steps:
      - run: |
          apt-get update -qq
          apt-get install -y --no-install-recommends ca-certificates curl git
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@master
        with:
          toolchain: "1.95"
          components: clippy, rustfmt
      - run: dev/test
      - uses: actions/upload-artifact@v4
        with:
          name: tarball
          path: .build/release/planimeter_*.tar.gz
          include-hidden-files: true
          if-no-files-found: error

  # The tarball that would go to CRAN, on each system and on the oldest R and Rust that it allows.
  check:
    needs: test
    name: ${{ matrix.os }}, R ${{ matrix.r }}, Rust ${{ matrix.rust }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: windows-latest, r: release, rust: stable, targets: x86_64-pc-windows-gnu}
          - {os: macos-latest, r: release, rust: stable}
          - {os: ubuntu-latest, r: devel, rust: stable}
          - {os: ubuntu-latest, r: "4.2", rust: "1.85"}
    env:
      GITHUB_PAT: ${{ secrets.GITHUB_TOKEN }}
      RGL_USE_NULL: true
      _R_CHECK_CRAN_INCOMING_: false
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@master
        with:
          toolchain: ${{ matrix.rust }}
          targets: ${{ matrix.targets }}
      - uses: r-lib/actions/setup-pandoc@v2
      - uses: r-lib/actions/setup-r@v2
        with:
          r-version: ${{ matrix.r }}
          use-public-rspm: true
      - uses: r-lib/actions/setup-r-dependencies@v2
        with:
          extra-packages: any::rcmdcheck
      - uses: actions/download-artifact@v4
        with:
          name: tarball
      - shell: Rscript {0}
        run: |
          rcmdcheck::rcmdcheck(
            Sys.glob("planimeter_*.tar.gz"),
            args = c("--as-cran", "--no-manual"), error_on = "warning"
          )
