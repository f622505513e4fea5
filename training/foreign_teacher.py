"""Has Kokoro's voice "Nicola" speak the other languages, and cuts what it says into the student's examples."""

import itertools
import json
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
from huggingface_hub import hf_hub_download

from chiptalk.track.grid import STEP_SECONDS
from chiptalk.tts.text.languages import unmarked
from chiptalk.tts.text.phones import Clause, Word
from training.examples import Example, example_of, halves_of, record_shards
from training.foreign_script import passages

REPOSITORY, VOICE = "onnx-community/Kokoro-82M-v1.0-ONNX", "voices/im_nicola.bin"
DURATIONS = "/encoder/Clip_output_0"  # in its graph
RATE, HOP, STYLE_SIZE = 24_000, 600, 256  # HOP is the samples for each unit of its durations
SPEED = 0.85
SOUND_LEAD = 0.05  # seconds by which the sound comes before its symbols
LONGEST_LEAD, TAIL_SECONDS, QUIET_DB = 0.2, 0.12, 35
SHARDS, SHARD_PASSAGES = 48, 12

# Where its symbols differ from eSpeak's.
_SYMBOLS = "tʃ ʧ dʒ ʤ ts ʦ dz ʣ aɪ I aʊ W eɪ A əʊ O ɔɪ Y oɪ Y ɔø Y ʏ y ɱ m g ɡ".split()  # noqa: RUF001, SIM905
SYMBOLS = dict(zip(_SYMBOLS[::2], _SYMBOLS[1::2], strict=True))


def groups_of(word: Word) -> list[tuple[str, int]]:
    """The word's sounds as the teacher parts them, each with its count of our phones."""
    groups: list[tuple[str, int]] = []
    for sound in word.sounds:
        if groups and (not sound or groups[-1][0] + unmarked(sound) in ("ts", "dz")):
            groups[-1] = groups[-1][0] + sound, groups[-1][1] + 1
        else:
            groups.append((sound, 1))
    return groups


class Teacher:
    def __init__(self) -> None:
        model = onnx.load(hf_hub_download(REPOSITORY, "onnx/model.onnx"))
        model.graph.output.append(onnx.helper.make_empty_tensor_value_info(DURATIONS))
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        self.session = onnxruntime.InferenceSession(model.SerializeToString(), options)
        self.ids = json.loads(Path(hf_hub_download(REPOSITORY, "tokenizer.json")).read_bytes())["model"]["vocab"]
        voice = os.environ.get("KOKORO_VOICE") or hf_hub_download(REPOSITORY, VOICE)
        self.styles = np.fromfile(voice, np.float32).reshape(-1, 1, STYLE_SIZE)  # by the length of the text

    def examples(self, passage: list[Clause]) -> Iterator[Example]:
        text, cores = "$", list[list[tuple[float, float]]]()  # a core is the range of symbols that a phone owns
        for clause in passage:
            cores.append([])
            for word in clause.words:
                for sound, count in groups_of(word):
                    bare = unmarked(sound)
                    start = len(text) + sound.index(bare)
                    text += sound.replace(bare, SYMBOLS.get(bare, bare))
                    cores[-1] += itertools.pairwise(np.linspace(start, len(text), count + 1))
                text += " "
            text = f"{text[:-1]}. "  # at a comma it may leave no pause to cut in
        ids = [self.ids[symbol] for symbol in f"{text[:-1]}$"]
        inputs = {"input_ids": np.array([ids]), "style": self.styles[len(ids) - 2], "speed": np.float32([SPEED])}
        wave, lengths = (output.ravel() for output in self.session.run(None, inputs))

        times = np.concatenate([[0], np.cumsum(lengths)]) * HOP / RATE
        spans = [np.interp(each, np.arange(len(times)), times) for each in cores]
        level_db = 10 * np.log10(np.convolve(wave**2, np.full(HOP, 1 / HOP), "same") + 1e-9)
        cuts = [_quietest(level_db, span[0, 0]) for span in spans]
        for clause, span, (first, last) in zip(passage, spans, itertools.pairwise([*cuts, len(wave)]), strict=True):
            heard = first + np.flatnonzero(level_db[first:last] > level_db[first:last].max() - QUIET_DB)[-1]
            start, end = first / RATE, min(last / RATE, heard / RATE + TAIL_SECONDS)
            span[-1, 1] = min(span[-1, 1], heard / RATE + SOUND_LEAD)  # it gives the pause to the last phone
            tokens = np.vstack([[start, span[0, 0]], span, [span[-1, 1], end]]).clip(start, end) - start
            halves = halves_of(*np.maximum.accumulate(tokens.ravel()).reshape(-1, 2).T, end - start) / STEP_SECONDS
            yield example_of(clause, wave[first : round(end * RATE)], halves, RATE)

    def lessons(self, script: list[list[Clause]]) -> list[Example]:
        return [example for passage in script for example in self.examples(passage)]


def _quietest(level_db: np.ndarray, opening: float) -> int:
    """The sample at which to cut before a clause whose first symbol comes at that time."""
    first, last = (max(round((opening - lead) * RATE), 0) for lead in (LONGEST_LEAD, SOUND_LEAD))
    return first + int(level_db[first : last + 1].argmin())


def record(folder: Path) -> None:
    record_shards(folder, SHARDS, passages(), SHARD_PASSAGES, Teacher().lessons)
