name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml

  validate:
    uses: ./.github/workflows/validate.yml

  release:
    needs: [test, validate]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - name: Check that the tag is the project's version
        run: grep -Fx "version = \"${GITHUB_REF_NAME#v}\"" pyproject.toml
      - run: scripts/package
      - name: Publish the release with the zips
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" dist/*.zip --verify-tag --generate-notes

  mirror:
    needs: release
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        model: [acf, sda]
    env:
      MIRROR: ${{ github.repository_owner }}/ha-power-conditioner-${{ matrix.model }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: scripts/package
      - name: Push the package to its mirror
        env:
          GH_TOKEN: ${{ secrets.MIRROR_TOKEN }}
          PACKAGE: dist/power_conditioner_${{ matrix.model }}
        run: |
          gh auth setup-git
          scripts/push-mirror "$PACKAGE" "$GITHUB_SERVER_URL/$MIRROR" "$GITHUB_REF_NAME"
          gh release view "$GITHUB_REF_NAME" --repo "$MIRROR" ||
            gh release create "$GITHUB_REF_NAME" "$PACKAGE.zip" --repo "$MIRROR" --verify-tag \
              --notes "See $GITHUB_SERVER_URL/$GITHUB_REPOSITORY/releases/tag/$GITHUB_REF_NAME"
