name: Validate

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    # Both validators gain rules between releases.
    - cron: "17 5 * * 1"
  workflow_call:

permissions:
  contents: read

jobs:
  hassfest:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: home-assistant/actions/hassfest@master

  # Sees only the first integration. Each mirror repository runs this workflow too.
  hacs:
    runs-on: ubuntu-latest
    steps:
      - uses: hacs/action@main
        with:
          category: integration
