"""`python -m fastsinc` runs a demonstration, and `python -m fastsinc run` a patched program."""

import sys

from ._launcher import USAGE, launch, refuse


def _main(arguments: list[str]) -> None:
    if not arguments:
        # It imports much of SciPy, which the launcher does not need.
        from ._demonstration import demonstrate

        demonstrate()
    elif arguments[0] == "run":
        launch(arguments[1:])
    elif arguments[0] in ("-h", "--help"):
        print(USAGE)
    else:
        refuse(f"There is no command {arguments[0]!r}.")


if __name__ == "__main__":
    _main(sys.argv[1:])
