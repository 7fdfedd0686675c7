# Runs the Action on this repository's own data, for each way that it can end.
name: Action self-test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  gate:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 15
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        case:
          - { verdict: pass, config: gate/relgate/demo/relgate.toml }
          - { verdict: blocked, source: examples/papers/dam.csv, limit: "0" }
          - { verdict: inconclusive, source: tests/ci/fixtures/no-defects.csv, limit: "10" }
          - { verdict: error, source: examples/papers/missing.csv, limit: "10" }
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - id: gate
        uses: ./ # zizmor: ignore[self-repository] the job checks out this commit for its data anyway
        continue-on-error: true
        with:
          config: ${{ matrix.case.config }}
          source: ${{ matrix.case.source }}
          max-residual: ${{ matrix.case.limit }}
      - name: Compare with what is expected
        shell: bash
        env:
          EXPECTED: ${{ matrix.case.verdict }}
          VERDICT: ${{ steps.gate.outputs.verdict }}
          OUTCOME: ${{ steps.gate.outcome }}
          REPORT: ${{ steps.gate.outputs.report-path }}
        run: |
          test "$VERDICT" = "$EXPECTED"
          if [ "$EXPECTED" = pass ]; then test "$OUTCOME" = success; else test "$OUTCOME" = failure; fi
          if [ "$EXPECTED" = error ]; then test -z "$REPORT"; else test -s "$REPORT"; fi

  container:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    container: python:3.11-bookworm # zizmor: ignore[unpinned-images] it follows Python's patches
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: ./ # zizmor: ignore[self-repository] the job checks out this commit for its data anyway
        with:
          config: gate/relgate/demo/relgate.toml
          python: python3
