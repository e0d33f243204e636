name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  lint-and-package:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    env:
      IMMINTRIN_WERROR: 'ON'
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 20
          cache: npm
      - uses: mamba-org/setup-micromamba@v3
      - run: bash scripts/system-packages.sh ci
      - run: npm run lint
      - run: npm run test:package
      - run: npm run test:old-cpus
      - run: npm run test:arm64

  target:
    name: target ${{ matrix.target }}, Node ${{ matrix.node }}
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - { target: scalar, node: 20 }
          - { target: sse2, node: 20 }
          - { target: avx2, node: 20 }
          - { target: avx2, node: 22 }
          - { target: avx2, node: 24 }
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - run: npm run build
      - name: Fail unless this runner has the target
        run: node dist/cli/main.js info --require ${{ matrix.target }}
      - run: npm test
        env:
          IMMINTRIN_TARGET: ${{ matrix.target }}

  # Only some of GitHub's own runners have AVX-512. Name one that does in the variable AVX512_RUNNER.
  avx512:
    if: vars.AVX512_RUNNER != ''
    runs-on: ${{ vars.AVX512_RUNNER }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 20
          cache: npm
      - run: npm run build
      - run: node dist/cli/main.js info --require avx512
      - run: npm test
        env:
          IMMINTRIN_TARGET: avx512

  emulated:
    name: emulated ${{ matrix.cpu }}
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - { cpu: qemu64, target: sse2 }
          - { cpu: Nehalem, target: sse2 }
          - { cpu: SandyBridge, target: sse2 }
          - { cpu: Haswell, target: avx2 }
          - { cpu: 'max,-xsave', target: sse2 }
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 20
          cache: npm
      - run: sudo apt-get update && sudo apt-get install -y qemu-user
      - run: npm run build
      # The emulator's own faults are not this project's, so its instructions are not checked here.
      - name: Dispatch picks the target, and the model gives the recorded results
        run: |
          emulated() { qemu-x86_64 -cpu '${{ matrix.cpu }}' "$(command -v node)" dist/cli/main.js "$@"; }
          emulated info --json | jq -e '.target == "${{ matrix.target }}"'
          emulated verify test/fixtures/hardware-v1.jsonl --model

  macos:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: darwin-x64, runner: macos-26-intel }
          - { name: darwin-arm64, runner: macos-26 }
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 20
          cache: npm
      # On Arm the suite's own target is the model. The next step is for generated code.
      - run: npm test
        env:
          IMMINTRIN_TARGET: ${{ matrix.name == 'darwin-arm64' && 'scalar' || '' }}
      - name: Generated NEON code
        if: matrix.name == 'darwin-arm64'
        run: |
          node test/arm64/process.js
          node test/arm64/check.js --every 1 --programs 10000 --loops 3000 --floats 3000 --kernels 300 --cases --cookbook
      - run: npm run prepack
        env:
          IMMINTRIN_PLATFORMS: ${{ matrix.name }}
      - uses: actions/upload-artifact@v7
        with:
          name: prebuilds-${{ matrix.name }}
          path: prebuilds

  arm64:
    runs-on: ubuntu-24.04-arm
    # The runner's own C library is too new for a prebuild.
    container: node:20-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - run: apt-get update && apt-get install -y cmake
      # On Arm the suite's own target is the model. The next step is for generated code.
      - run: npm test
        env:
          IMMINTRIN_TARGET: scalar
      - name: Generated NEON code
        run: |
          node test/arm64/process.js
          node test/arm64/check.js --every 1 --programs 10000 --loops 3000 --floats 3000 --kernels 300 --cases --cookbook
      - run: npm run prepack
        env:
          IMMINTRIN_PLATFORMS: linux-arm64
      - uses: actions/upload-artifact@v7
        with:
          name: prebuilds-linux-arm64
          path: prebuilds

  alpine:
    runs-on: ubuntu-24.04
    container: node:20-alpine
    timeout-minutes: 45
    steps:
      - run: apk add bash binutils cmake g++ git make
      - uses: actions/checkout@v6
      - run: npm test
      - run: npm run prepack
        env:
          IMMINTRIN_PLATFORMS: linux-x64
      - uses: actions/upload-artifact@v7
        with:
          name: prebuilds-linux-x64-musl
          path: prebuilds

  tarball:
    needs: [lint-and-package, target, macos, arm64, alpine]
    runs-on: ubuntu-24.04
    # The distribution whose compilers the prebuilds' audits have passed with.
    container: node:20-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: mamba-org/setup-micromamba@v3
      - run: bash scripts/system-packages.sh deep
      - run: npm run prepack
        env:
          IMMINTRIN_PLATFORMS: linux-x64,win32-x64
      - uses: actions/download-artifact@v8
        with:
          pattern: prebuilds-*
          merge-multiple: true
          path: prebuilds
      - name: Pack them all, without building again
        run: npm pack --ignore-scripts
      - uses: actions/upload-artifact@v7
        with:
          name: tarball
          path: immintrin-*.tgz
