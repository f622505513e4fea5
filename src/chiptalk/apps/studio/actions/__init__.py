"""Everything that the page can ask for. An action takes a Job and the request's own fields, and is one step to undo."""

from collections.abc import Callable
from typing import NamedTuple

from chiptalk.apps.studio.actions import frames, phrases, projects, sources
from chiptalk.apps.studio.opening.images import stop_patching


class Action(NamedTuple):
    work: Callable[..., None]
    step: str  # as Undo names it; empty if it changes nothing


ACTIONS = {
    # The whole project
    "undo": Action(projects.undo, ""),
    "redo": Action(projects.redo, ""),
    "new": Action(projects.start_anew, "New project"),
    "target": Action(projects.set_target, "Change the machine or chip"),
    "budget": Action(projects.set_budget, "Set the budget"),
    "fit": Action(projects.fit, "Fit to budget"),
    "layout": Action(projects.set_layout, "Lay out the image"),
    "image": Action(projects.read_image, "Read the image"),
    "unpatch": Action(stop_patching, "Stop patching"),
    # The list of phrases
    "remove": Action(phrases.remove, "Remove"),
    "rename": Action(phrases.rename, "Rename"),
    "move": Action(phrases.move, "Move"),
    "place": Action(phrases.place, "Put in the image"),
    "start": Action(phrases.set_start, "Set the start"),
    # A phrase's source, and how it is made
    "say": Action(sources.say, "Add a phrase"),
    "replace": Action(sources.say_again, "Replace"),
    "afresh": Action(sources.start_afresh, "Start afresh"),
    "words": Action(sources.set_words, "Give the words"),
    "pronounce": Action(sources.pronounce, "Correct a pronunciation"),
    "size": Action(sources.set_size, "Change the size"),
    "gain": Action(sources.set_gain, "Set the gain"),
    "trim": Action(sources.trim, "Trim"),
    "compare": Action(sources.compare, ""),
    # Its frames
    "repair": Action(frames.repair, "Repair"),
    "draw": Action(frames.draw, "Draw"),
    "set": Action(frames.set_code, "Set a value"),
    "nudge": Action(frames.nudge, "Change a value"),
    "flip": Action(frames.flip, "Voicing"),
    "split": Action(frames.split, "Split"),
    "merge": Action(frames.merge, "Merge"),
    "stretch": Action(frames.stretch, "Change the length"),
    "delete": Action(frames.delete, "Delete"),
    "insert": Action(frames.insert, "Insert"),
    "refit": Action(frames.refit, "Fit again"),
}
