"""The page's requests and their replies, whatever carries them.

A request that does anything names the `revision` that it was made on and its `phrase`, in its query. If the user has
answered a question about it, the query also has `answer.NAME`.
"""

import json
import traceback
from collections.abc import Callable, Mapping
from typing import NamedTuple
from urllib.parse import quote

from chiptalk.apps.studio import views
from chiptalk.apps.studio.actions import ACTIONS
from chiptalk.apps.studio.exporting import exported
from chiptalk.apps.studio.opening.files import upload, upload_like
from chiptalk.apps.studio.request_checks import arguments_for, required_parameter, whole_parameter
from chiptalk.apps.studio.session import Job, Question, Session, StaleError
from chiptalk.apps.studio.sounds import sound_and_picture
from chiptalk.apps.studio.wording import for_the_page
from chiptalk.support.errors import ChiptalkError, OptionError
from chiptalk.support.platforms import IN_BROWSER

OK, REFUSED, NOT_FOUND, STALE, NEEDS_AN_ANSWER, BUG = 200, 400, 404, 409, 428, 500
LOG = "the browser's console" if IN_BROWSER else "its terminal"
A_BUG = f"The studio has met a bug in chiptalk. Please report it, with the details that are printed in {LOG}."
ANSWER = "answer."
MOST_NOTES = 8
BYTES = {"Content-Type": "application/octet-stream"}

Query = Mapping[str, str]


class Reply(NamedTuple):
    status: int
    headers: Mapping[str, str]
    body: bytes


def reply_to(session: Session, method: str, path: str, query: Query, body: bytes) -> Reply:
    """`path` is the part of the address after /api/. It never raises."""
    try:
        return _routed(session, method, path, query, body)
    except Question as question:
        return _json({"error": str(question), "question": question.name, "choices": question.choices}, NEEDS_AN_ANSWER)
    except StaleError as error:
        return error_reply(str(error), STALE)
    except ChiptalkError as error:
        return error_reply(for_the_page(str(error)), REFUSED)
    except Exception:
        traceback.print_exc()
        return error_reply(A_BUG, BUG)


def error_reply(message: str, status: int) -> Reply:
    return _json({"error": message}, status)


def _routed(session: Session, method: str, path: str, query: Query, body: bytes) -> Reply:
    match method, path.split("/"):
        case "GET", ["catalogue"]:
            return _json(views.catalogue())
        case "GET", ["view"]:
            phrase = whole_parameter(query, "phrase") if "phrase" in query else 0
            return _json(views.view(session, *session.now(), phrase))
        case "GET", ["progress"]:
            return _json({"share": session.progress})
        case "GET", ["idle"]:
            return _json({"revision": session.revision_when_idle()})
        case "GET", ["sound", key]:
            return Reply(OK, BYTES, sound_and_picture(session.maker, session.workshop.piece(key), "source" in query))
        case "GET", ["export"]:
            return _export(session, query)
        case "POST", ["cancel"]:
            session.cancel()
            return _json({})
        case "POST", ["upload"]:
            return _upload(session, query, body)
        case "POST", ["do", name]:
            if name not in ACTIONS:
                raise OptionError(f"There is no action {name!r}.")
            work, step = ACTIONS[name]
            arguments = arguments_for(work, body)
            return _done(session, query, lambda job: work(job, **arguments), step)
    return error_reply("There is no such page.", NOT_FOUND)


def _upload(session: Session, query: Query, content: bytes) -> Reply:
    """`use` is "like" for a file to sound like, and "new" for what the microphone has just heard."""
    name, use = required_parameter(query, "name"), query.get("use")
    if use == "like":
        return _done(session, query, lambda job: upload_like(job, name, content), "Choose a file to sound like")
    return _done(
        session, query, lambda job: upload(job, name, content, query.get("like"), use == "new"), f"Open {name}"
    )


def _done(session: Session, query: Query, work: Callable[[Job], None], step: str) -> Reply:
    answers = {key.removeprefix(ANSWER): value for key, value in query.items() if key.startswith(ANSWER)}
    job, revision = session.run(
        work, step, whole_parameter(query, "revision"), whole_parameter(query, "phrase"), answers
    )
    outcome = {
        "view": views.view(session, job.project, revision, job.phrase),
        "selection": job.selection,
        "splice": job.splice and job.splice._asdict(),
        "keptPhrases": job.kept_phrases,
        "compared": [views.summary(session, key) for key in job.compared],
        "notes": _notes(job),
    }
    return _json(outcome)


def _export(session: Session, query: Query) -> Reply:
    """Of all phrases, unless one is named. A script need not name a revision."""
    format, files = required_parameter(query, "format"), list[tuple[str, bytes]]()
    revision, phrase = (whole_parameter(query, name) if name in query else None for name in ("revision", "phrase"))
    job, _ = session.run(lambda job: files.append(exported(job, format, phrase is None)), "", revision, phrase or 0)
    ((name, content),) = files
    return Reply(
        OK,
        BYTES | {"File-Name": quote(name, errors="replace"), "Notes": quote(" ".join(_notes(job)), errors="replace")},
        content,
    )


def _notes(job: Job) -> list[str]:
    notes = list(dict.fromkeys(map(for_the_page, job.notes)))
    if len(notes) <= MOST_NOTES:
        return notes
    return [*notes[: MOST_NOTES - 2], f"And {len(notes) - MOST_NOTES + 1:,} more like those.", notes[-1]]


def _json(value: object, status: int = OK) -> Reply:
    return Reply(status, {"Content-Type": "application/json"}, json.dumps(value).encode())
