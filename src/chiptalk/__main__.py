"""The `chiptalk` command."""

import os


def main() -> None:
    # Our matrices are small. On a busy machine, threads that wait for each other make the voice 20 times slower.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from chiptalk import cli

    cli.main(prog_name="chiptalk")


if __name__ == "__main__":
    main()
