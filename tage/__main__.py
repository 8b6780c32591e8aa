"""`python -m tage`."""

from tage.cli import main

main()
