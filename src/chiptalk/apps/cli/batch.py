"""Long work behind a progress bar, which shows only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from chiptalk.api.speech import Speech
from chiptalk.apps.cli.messages import tell
from chiptalk.support.errors import ChiptalkError
from chiptalk.support.workers import Progress, side_by_side

BAR_FORMAT = "Encoding {percentage:3.0f}% |{bar:30}| {remaining} left"


@contextmanager
def progress_bar() -> Iterator[Progress]:
    with tqdm(total=1, bar_format=BAR_FORMAT, leave=False, delay=0.3, disable=not sys.stderr.isatty()) as bar:

        def show(share: float) -> None:
            bar.update(share - bar.n)

        yield show


def run_batch(job: Callable[[int, Progress], Speech], count: int) -> list[Speech]:
    """The results of jobs 0 to count - 1, in order. One that fails is reported and left out."""

    def attempt(index: int, progress: Progress) -> Speech | None:
        try:
            return job(index, progress)
        except ChiptalkError as error:
            tell(f"Error: {error}")
            return None

    with progress_bar() as progress:
        return [speech for speech in side_by_side(attempt, count, progress) if speech]
