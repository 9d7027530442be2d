# docs/platforms.md calls this workflow unrun. Change that once it has passed.
name: Platforms

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  release:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python scripts/build_release.py
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: dist/*.zip
          if-no-files-found: error
      - run: python scripts/build_manual.py
      - uses: actions/upload-artifact@v4
        with:
          name: manual
          path: build/manual

  install-and-fit:
    needs: release
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        include:
          # Windows' Praat 6.4.27 is one of those that start programs through cmd.
          - { os: windows-latest, praat: 6.4.27, edition: win-intel64.zip }
          - { os: windows-latest, praat: 7.0.02, edition: win-x64v1.zip }
          - { os: macos-latest, praat: 6.4.27, edition: mac.dmg }
          - { os: macos-latest, praat: 7.0.02, edition: mac.dmg }
          - { os: ubuntu-latest, praat: 6.4.27, edition: linux-intel64.tar.gz }
          - { os: ubuntu-latest, praat: 7.0.02, edition: linux-x64v3.tar.gz }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: release
          path: dist
      - name: Get Praat from its makers
        env:
          VERSION: ${{ matrix.praat }}
          EDITION: ${{ matrix.edition }}
        run: |
          mkdir -p .cache/praat && cd .cache/praat
          curl --fail --location --retry 3 --output "$EDITION" \
            "https://github.com/praat/praat.github.io/releases/download/v$VERSION/praat${VERSION//./}_$EDITION"
          case "$RUNNER_OS" in
            Windows)
              unzip "$EDITION"
              program=Praat.exe ;;
            macOS)
              hdiutil attach -nobrowse -mountpoint disk "$EDITION"
              program=disk/Praat.app/Contents/MacOS/Praat ;;
            Linux)
              # Ubuntu's own Praat brings the libraries that the makers' build needs.
              sudo apt-get update && sudo apt-get install --yes praat
              program=$(tar --extract --verbose --file "$EDITION") ;;
          esac
          echo "PRAAT=$PWD/$program" >>"$GITHUB_ENV"
      - name: Install, fit, update and fit again, in home folders with an accent
        run: |
          for route in archive copied; do
            export HOME="$RUNNER_TEMP/Zoë $route"
            unset XDG_CONFIG_HOME XDG_DATA_HOME
            if [ "$RUNNER_OS" = Windows ]; then
              USERPROFILE=$(cygpath --windows "$HOME")
              export USERPROFILE APPDATA="$USERPROFILE\AppData\Roaming" LOCALAPPDATA="$USERPROFILE\AppData\Local"
              mkdir -p "$APPDATA" "$LOCALAPPDATA"
            fi
            mkdir -p "$HOME"
            .ci/install-and-fit "$PRAAT" dist/*.zip "$route"
          done

  tests:
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, ubuntu-latest]
        python: ["3.10", "3.14"]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python scripts/quickstart.py
      # Under CI, a test that needs Xvfb or Chromium would fail instead of being skipped.
      - run: CI='' python scripts/run_tests.py
