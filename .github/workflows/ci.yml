name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # Debian 12 gives the linters and PyTorch in the versions that .ci/run uses. A runner's own change without notice.
  lint:
    runs-on: ubuntu-24.04
    container: debian:12
    timeout-minutes: 30
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates curl git libicu72
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/install debian
      - run: .ci/lint

  # Hosted runners have no copy of the shared data, so the tests that need it skip and the benchmarks generate matrices.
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
        run: sudo apt-get update && sudo apt-get install -y libopenblas0-pthread libeigen3-dev python3-scipy
      - if: runner.os == 'macOS'
        run: brew install eigen libomp
      - run: scripts/test
        env:
          RITZ_EXPECT_ISA: ${{ matrix.isa }}
          RITZ_EXPECT_BLAS: "yes"
      - run: scripts/gate
      - run: scripts/bench peers | tee -a "$GITHUB_STEP_SUMMARY"
        shell: bash

  # The README's two commands, from PowerShell and with only the SDK.
  windows:
    runs-on: windows-2025
    timeout-minutes: 30
    defaults:
      run:
        shell: pwsh
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: dotnet run --project src/Cli -c Release -- network samples/ferries.csv --top 5
      - run: dotnet test --solution tests/Tests.slnf -c Release

  apple-silicon-packages:
    runs-on: macos-15
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - name: Build libritz, and test it from C
        run: |
          prefix=$PWD/artifacts/libritz
          scripts/libritz arm64 "$prefix"
          cc -std=c11 -pthread tests/C/api.c -I"$prefix/include" -L"$prefix/lib" -Wl,-rpath,"$prefix/lib" -lritz \
            -o "$RUNNER_TEMP/api"
          "$RUNNER_TEMP/api" neon
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - name: Build the wheel, and test it with the latest NumPy, SciPy, PyTorch and JAX
        run: |
          scripts/pack wheel
          python3 -m pip install artifacts/packages/ritz-*.whl torch jax matplotlib
          python3 -m unittest discover -s tests/Python
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-apple-silicon
          path: artifacts/packages/*.whl
