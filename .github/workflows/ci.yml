name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # The tests use Debian's Mosquitto, CalculiX and Chromium, as Raspberry Pi OS 12 has them.
    container: python:3.11-bookworm
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      # The checkout belongs to another user than the container's, and one test installs from it.
      - run: git config --global --add safe.directory '*'
      - run: .ci/run
