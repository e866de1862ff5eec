name: Build

on:
  pull_request:
  push:
    branches: [main]
    tags: ['v*']
  workflow_dispatch:

permissions:
  contents: read

env:
  # A failed download fails the job, where a person's machine would fall back on the test-only Electron.
  FOYER_OFFICIAL_ELECTRON: '1'

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          # Debian has Chromium and glewlwyd as plain packages. Chromium's sandbox needs the privileges.
          - runner: ubuntu-latest
            image: node:24-bookworm
          - runner: macos-latest
          - runner: windows-latest
    name: Test on ${{ matrix.runner }}
    runs-on: ${{ matrix.runner }}
    container:
      image: ${{ matrix.image || '' }}
      options: --privileged --shm-size=1g
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - name: Let Git read the checkout inside the container
        if: matrix.image
        run: git config --global --add safe.directory '*'
      # Ubuntu denies user namespaces, in its containers too, and the tar.gz needs them for its sandbox.
      - name: Allow user namespaces
        if: matrix.image
        run: echo 0 > /proc/sys/kernel/apparmor_restrict_unprivileged_userns
      # With CI=true this also installs the package, opens a link and removes the package.
      - run: npm test
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: test-results-${{ matrix.runner }}
          path: test-results/

  installers:
    if: github.event_name == 'workflow_dispatch' || github.ref_type == 'tag'
    needs: test
    strategy:
      matrix:
        runner: [ubuntu-latest, macos-latest, windows-latest]
    name: Installers on ${{ matrix.runner }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          package-manager-cache: false
      # A step of its own, so that no install script sees the signing secrets.
      - run: npm ci
      - run: npm run package -- --release
        shell: bash
        env:
          CSC_LINK: ${{ runner.os == 'macOS' && secrets.CSC_LINK || '' }}
          CSC_KEY_PASSWORD: ${{ runner.os == 'macOS' && secrets.CSC_KEY_PASSWORD || '' }}
          APPLE_ID: ${{ runner.os == 'macOS' && secrets.APPLE_ID || '' }}
          APPLE_APP_SPECIFIC_PASSWORD: ${{ runner.os == 'macOS' && secrets.APPLE_APP_SPECIFIC_PASSWORD || '' }}
          APPLE_TEAM_ID: ${{ runner.os == 'macOS' && secrets.APPLE_TEAM_ID || '' }}
          WIN_CSC_LINK: ${{ runner.os == 'Windows' && secrets.WIN_CSC_LINK || '' }}
          WIN_CSC_KEY_PASSWORD: ${{ runner.os == 'Windows' && secrets.WIN_CSC_KEY_PASSWORD || '' }}
          WIN_SIGN_SUBJECT: ${{ runner.os == 'Windows' && secrets.WIN_SIGN_SUBJECT || '' }}
          WIN_SIGN_COMMAND: ${{ runner.os == 'Windows' && secrets.WIN_SIGN_COMMAND || '' }}
          AZURE_SIGN_ENDPOINT: ${{ runner.os == 'Windows' && secrets.AZURE_SIGN_ENDPOINT || '' }}
          AZURE_SIGN_ACCOUNT: ${{ runner.os == 'Windows' && secrets.AZURE_SIGN_ACCOUNT || '' }}
          AZURE_SIGN_PROFILE: ${{ runner.os == 'Windows' && secrets.AZURE_SIGN_PROFILE || '' }}
          AZURE_TENANT_ID: ${{ runner.os == 'Windows' && secrets.AZURE_TENANT_ID || '' }}
          AZURE_CLIENT_ID: ${{ runner.os == 'Windows' && secrets.AZURE_CLIENT_ID || '' }}
          AZURE_CLIENT_SECRET: ${{ runner.os == 'Windows' && secrets.AZURE_CLIENT_SECRET || '' }}
          FOYER_UPDATE_KEY: ${{ secrets.FOYER_UPDATE_KEY }}
      - uses: actions/upload-artifact@v4
        with:
          name: installers-${{ runner.os }}
          if-no-files-found: error
          compression-level: 0
          path: |
            release/*.exe
            release/*.dmg
            release/*.zip
            release/*.deb
            release/*.AppImage
            release/*.tar.gz
            release/*.jws
            release/*.html
            release/*.json
            release/SHA256SUMS
