"""Allophones for the studio."""

from chiptalk.chips.common.columns import Fields
from chiptalk.chips.common.editor import Control, Editor
from chiptalk.chips.sp0256.allophones.chip import Al2
from chiptalk.chips.sp0256.allophones.table import ALLOPHONES, CODES


class AllophoneEditor(Editor[Al2]):
    controls = (
        Control(
            "allophone", "Allophone", len(CODES) - 1, None, tuple(CODES), tuple(each.example for each in ALLOPHONES)
        ),
    )

    def seconds(self, row: Fields) -> float:
        return ALLOPHONES[row["allophone"]].samples / self.rate
