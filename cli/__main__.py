"""`python -m nybx.cli`, for where the `nybx` script is not on the path."""

from nybx.cli.main import main

if __name__ == "__main__":
    main()
