"""The `chiptalk` command."""

import os


def main() -> None:
    # We use none of BLAS's threads, and starting them takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from chiptalk import cli

    cli.main(prog_name="chiptalk")


if __name__ == "__main__":
    main()
