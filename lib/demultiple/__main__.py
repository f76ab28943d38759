"""`python -m demultiple`, the same as the `demultiple` command."""

from demultiple.program.cli import main

raise SystemExit(main())
