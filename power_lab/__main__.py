"""Runs `power-lab` as `python -m power_lab`."""

from .cli import main

raise SystemExit(main())
