"""`python -m lotta_widgets` is the `lotta` command."""

from lotta_widgets.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
