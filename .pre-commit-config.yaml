# The hooks run the tools that pyproject.toml pins, so they agree with scripts/test.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: scripts/run ruff check --fix --force-exclude
        language: system
        types: [python]
        require_serial: true
      - id: ruff-format
        name: ruff format
        entry: scripts/run ruff format --force-exclude
        language: system
        types: [python]
        require_serial: true
      - id: mypy
        name: mypy
        entry: scripts/run mypy
        language: system
        types: [python]
        pass_filenames: false
      - id: metadata
        name: manifests, translations, icons and actions
        entry: scripts/run pytest --quiet tests/test_metadata.py
        language: system
        files: ^custom_components/
        pass_filenames: false
