name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test-and-gate:
    strategy:
      fail-fast: false
      matrix:
        include:
          - runner: ubuntu-24.04
          - runner: ubuntu-24.04-arm
            isa: neon
          - runner: macos-15
            isa: neon
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          # The gate builds an earlier commit.
          fetch-depth: 0
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y libopenblas0-pthread libeigen3-dev python3-scipy shellcheck flake8 mypy
      - if: runner.os == 'Linux'
        run: .ci/lint
      # Hosted runners have no copy of the shared data, so the tests that need it skip and the benchmarks generate their matrices.
      - run: scripts/test
        env:
          RITZ_EXPECT_ISA: ${{ matrix.isa }}
          RITZ_EXPECT_BLAS: "yes"
      - run: scripts/gate
      - run: scripts/bench peers | tee -a "$GITHUB_STEP_SUMMARY"
        shell: bash
