"""A whole project, by the page's requests: its target, its budget, its files and its exports."""

import io
import tomllib
import zipfile

import pytest
import soundfile
from studio_support import TEXTS, RefusedError, Tab, datas, started, vocabulary
from support import EXAMPLE, ROOT, STORED

import chiptalk
from chiptalk.machines import all_machines

PNG = (ROOT / "docs/guides/studio.png").read_bytes()


def built(tab, folder):
    """What `rom build` makes of the exported vocabulary."""
    (folder / "exported.toml").write_bytes(tab.export("vocabulary"))
    return chiptalk.build_rom(folder / "exported.toml", cache=False)


def test_a_stale_request_is_refused(tab, session):
    tab.do("say", text="one")
    tab.do("say", text="two")
    other = Tab(session)
    other.show("one")
    tab.do("rename", name="second")
    for request in (lambda: other.do("remove"), lambda: other.do("undo"), lambda: other.export("c", revision=2)):
        with pytest.raises(RefusedError, match="Another tab"):
            request()
    other.show("one")
    other.do("remove")
    assert list(tab.speeches) == ["second"]
    other.do("undo")
    assert other.view["phrase"]["name"] == "one"


def test_a_new_target_converts_every_phrase_from_its_source(tab, spoken):
    data = chiptalk.say("yes", "tms5220", effort="fast").data
    tab.do("say", text="Go")
    tab.drop("yes.bin", data)
    tab.aim(machine="thomson-to", answers={"data": "convert"})
    assert tab.speeches["go"].data == chiptalk.say("Go", machine="thomson-to").data
    assert tab.speeches["yes"].chip == "mea8000"
    tab.aim("tms5220")
    assert datas(tab.speeches) == [chiptalk.say("Go").data, data]
    tab.aim("tms5200", answers={"data": "keep"})
    assert (tab.speeches["yes"].data, tab.speeches["yes"].chip) == (data, "tms5200")


def test_converted_data_is_not_read_again_at_the_cost_of_its_edits(session):
    tab = started(session, None, "mea8000", "thomson-to")
    tab.drop("yes.h", (STORED / "described-1.h").read_bytes())
    tab.do("delete", first=2, last=3)
    edited = tab.speech.data
    tab.aim(machine="thomson-to", clock=3_840_000)
    assert tab.speech.data == edited
    with pytest.raises(RefusedError, match="drops your edits"):
        tab.aim("tms5100", answers={"data": "keep"})


def test_a_typed_phrases_name_suits_an_index_that_stores_it(session):
    tab = started(session, None, "tms5220", "bbc-micro")
    tab.do("say", text="Café crème")
    assert (tab.view["phrase"]["name"], tab.view["size"]["problem"]) == ("cafe_creme", "")


@pytest.mark.parametrize(("chip", "clock"), [("tms5220", 650_000), ("mea8000", 4_000_000), ("sp0256", 3_000_000)])
def test_edits_outlast_a_new_clock_and_are_not_dropped_unasked(tab, chip, clock):
    tab.do("say", text="yes")
    tab.aim(chip)
    tab.do("delete", first=2, last=5)
    edited = tab.speech.data
    tab.aim(chip, clock=clock)
    assert (tab.speech.data, tab.speech.settings["clock"]) == (edited, clock)
    with pytest.raises(RefusedError, match="drops your edits to yes"):
        tab.aim("ssi263")
    assert tab.get("view")["target"]["chip"] == chip


@pytest.mark.parametrize("machine", [machine.name for machine in all_machines()])
def test_the_size_and_every_export_on_every_machine(session, tmp_path, machine):
    tab = started(session, chip="al2")
    tab.do("say", text="Go")
    tab.show("example")
    tab.do("remove")
    tab.aim(machine=machine)
    tab.do("say", text="No", voice="female", speed=1.3)
    rom = built(tab, tmp_path)
    assert (rom.data, len(rom.data)) == (tab.export("image"), tab.view["size"]["used"])
    assert tab.export("vocabulary").count(b"\ntext = ") == 2
    for format in tab.view["formats"]:
        if format["group"].startswith("To run on"):
            assert tab.export(format["name"])


@pytest.mark.parametrize("chip", ["tms5220", "sp0256", "sp0256-al2", "mea8000", "ssi263", "msm5205", "msm6295"])
def test_every_format_on_offer_can_be_exported(session, chip):
    tab = started(session, chip=chip)
    tab.do("say", text="Go")
    offered = [format["name"] for format in tab.view["formats"]]
    assert ("oki-wav" in offered) == chip.startswith("msm")
    assert ("intybasic" in offered) == chip.startswith("sp")
    assert all(map(tab.export, offered))


@pytest.mark.parametrize(("chip", "budget"), [("tms5220", 330), ("mea8000", 400), ("msm5205", 7000)])
def test_fit_to_budget_shares_as_rom_build_does(tab, tmp_path, chip, budget):
    for text in TEXTS:
        tab.do("say", text=text)
    tab.aim(chip)
    tab.do("budget", size=budget)
    with pytest.raises(RefusedError, match=r"too many\. Press Fit to budget"):
        tab.export("image")
    shared = built(tab, tmp_path)
    tab.do("fit")
    assert tab.export("image") == shared.data == built(tab, tmp_path).data
    assert tab.view["size"]["used"] == len(shared.data) <= budget
    tab.do("budget", size=20)
    with pytest.raises(RefusedError, match=r"needs at least \d+ bytes|needs at least \d,\d+ bytes"):
        tab.do("fit")


def test_fit_to_budget_starts_from_the_size_that_the_user_chose(tab):
    for text in TEXTS:
        tab.do("say", text=text)
    tab.do("size", share=0.6)
    chosen, whole_size = datas(tab.speeches), tab.view["size"]["used"]
    tab.do("budget", size=whole_size * 6 // 10)
    tab.do("fit")
    assert len(tab.speech.data) < len(chosen[-1])
    tab.do("budget", size=2 * whole_size)
    tab.do("fit")
    assert datas(tab.speeches) == chosen


def test_a_tight_budget_does_not_enlarge_a_phrase_past_its_chosen_size(tab):
    tab.do("say", text="Game over now")
    tab.do("say", text="Hello there my friend")
    tab.do("size", share=0)
    chosen = len(tab.speech.data)
    tab.do("budget", size=tab.view["size"]["used"] - 1)
    tab.do("fit")
    assert len(tab.speech.data) <= chosen


def test_an_ssi_263_phrase_that_was_fitted_is_built_again_at_that_size(session, tmp_path):
    tab = started(session, chip="ssi263")
    for text in TEXTS:
        tab.do("say", text=text)
    whole = tab.export("image")
    tab.do("budget", size=len(whole) * 2 // 3)
    tab.do("fit")
    tab.do("budget", size=2 * len(whole))
    assert built(tab, tmp_path).data == tab.export("image") != whole
    assert tab.export("vocabulary").count(b"\ntext = ") == len(TEXTS)
    tab.do("fit")
    assert tab.export("image") == whole


def test_a_chosen_size_does_not_outlast_its_text_or_its_chip(tab):
    tab.do("say", text="Go")
    tab.do("budget", size=4000)
    for change in (lambda: tab.do("replace", text="Get ready"), lambda: tab.aim("mea8000")):
        tab.do("size", share=0.3)
        change()
        tab.do("fit")
        assert tab.speech.data == chiptalk.say("Get ready", tab.speech.chip).data


@pytest.mark.parametrize("budget", [220, 900])
def test_fit_to_budget_keeps_a_vocabularys_sizes(session, tmp_path, budget):
    text = vocabulary('chip = "tms5220"\nmax_bytes = {}', a="Game over", b="Well done") + "\nsize = 60"
    (tmp_path / "a.toml").write_text(text.format(180))
    tab = started(session, tmp_path / "a.toml")
    tab.do("budget", size=budget)
    tab.do("fit")
    (tmp_path / "a.toml").write_text(text.format(budget))
    assert tab.export("image") == chiptalk.build_rom(tmp_path / "a.toml").data


def test_fit_to_budget_shrinks_recordings_and_keeps_edits(tab, spoken, tmp_path):
    soundfile.write(file := io.BytesIO(), *spoken, format="WAV")
    tab.do("say", text="Game over")
    tab.do("delete", first=3, last=3)
    edited = tab.speech
    tab.drop("a.wav", file.getvalue())
    tab.do("layout", index="vm61002", bit_order=None, pad_to=tab.view["size"]["used"] - 100)
    tab.do("fit")
    size = tab.view["size"]
    assert 0.9 * size["limit"] < size["used"] <= size["limit"] == len(built(tab, tmp_path).data)
    assert tab.speeches["game_over"] == edited


def test_an_exported_vocabulary_keeps_the_text_of_unedited_phrases(session, tmp_path, program):
    program("espeak-ng")
    tab = started(session)
    tab.do("say", text='Say "hi"', voice="female")
    tab.do("size", share=1)
    tab.do("say", text="Bonjour", language="fr")
    tab.do("move", places=-1)
    tab.do("say", text="gif")
    tab.do("pronounce", word="gif", phones="G AY1 F")
    tab.do("say", text="Edited")
    tab.do("delete", first=2, last=3)
    french, english, _, edited = tomllib.loads(tab.export("vocabulary").decode())["phrase"]
    assert (french["text"], french["language"]) == ("Bonjour", "fr")
    assert (english["text"], english["voice"], "text" in edited) == ('Say "hi"', "female", False)
    assert datas(built(tab, tmp_path).phrases) == datas(tab.speeches)[1:]
    tab.drop("speech.toml", tab.export("vocabulary"))
    assert len(tab.speeches) == 5


def test_a_vocabulary_comes_back_as_it_builds(session, tmp_path):
    (tmp_path / "words.txt").write_text("gif G AY1 F")
    (path := tmp_path / "a.toml").write_text(
        'machine = "ti99"\nmax_bytes = 400\npad_to = 512\nlexicon = "words.txt"\nspeed = 1.2\n'
        f'[[phrase]]\ntext = "a gif"\nweight = 2\n[[phrase]]\ntext = "get ready"\n'
        f"[[phrase]]\nrecording = '{EXAMPLE}'\nspeed = 3\neffort = 'fast'"
    )
    tab = started(session, path)
    assert tab.export("image") == chiptalk.build_rom(path).data == built(tab, tmp_path).data
    assert tab.export("vocabulary").count(b"\ntext = ") == 2


def test_a_vocabulary_keeps_its_layout(tab):
    top = {"bit_order": "chip", "index": "ti99", "pad_to": 4096}
    tab.drop("a.toml", "".join(f"{key} = {value!r}\n" for key, value in top.items()) + '[[phrase]]\ntext = "a"')
    assert top.items() <= tomllib.loads(tab.export("vocabulary").decode()).items()
    tab.aim("sp0256-al2")
    assert b"index" not in tab.export("vocabulary")


def test_data_leads_a_new_project_and_follows_an_old_one(session):
    data = chiptalk.say("We saw a lion", "mea8000", effort="fast").data
    tab = started(session)
    tab.drop("a.bin", data)
    assert "as mea8000 data" in tab.notes
    assert (datas(tab.speeches), tab.view["target"]["chip"]) == ([data], "mea8000")
    tab.drop("yes.h", (STORED / "described-1.h").read_bytes())
    assert ("converted for the mea8000" in tab.notes, tab.speech.chip) == (True, "mea8000")
    with pytest.raises(RefusedError, match="looks like data for the tms5220"):
        tab.drop("b.bin", chiptalk.say("We saw a lion", effort="fast").data)


def test_a_few_dropped_bytes_stay_with_the_projects_chip(session):
    tab = started(session, chip="al2")
    tab.drop("a.bin", data := chiptalk.say("go", "sp0256-al2").data)
    assert (tab.speech.chip, tab.speech.data) == ("sp0256-al2", data)


def test_a_picture_or_a_zip_is_not_speech(tab):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as writer:
        writer.write(STORED / "yes.bin", "yes.bin")
    files = {"a.png": PNG, "a.bin": PNG, "a.jpg": b"\xff\xd8\xff\xe0\0\x10JFIF" + PNG, "a.zip": archive.getvalue()}
    for name, content in files.items():
        with pytest.raises(RefusedError, match=f"{name} is (a picture|an archive), and not speech"):
            tab.drop(name, content)


def test_a_vocabularys_data_is_converted_from_its_own_bytes(session):
    data = chiptalk.say("yes", "tms5220", effort="fast").data
    tab = started(session, chip="al2")
    tab.do("say", text="go")
    tab.drop("a.toml", f'chip = "tms5220"\n[[phrase]]\nname = "yes"\nhex = "{data.hex()}"')
    assert tab.speech.chip == "sp0256-al2"
    tab.aim("tms5220")
    assert tab.speeches["yes"].data == data


def test_too_many_phrases_for_the_index_names_the_cure(tab):
    data = ", ".join(map(hex, chiptalk.say("yes", effort="fast").data))
    tab.drop("a.h", "".join(f"const uint8_t word{number}[] = {{{data}}};\n" for number in range(256)))
    tab.export("vocabulary")
    with pytest.raises(RefusedError) as refusal:
        tab.do("fit")
    for message in (tab.view["size"]["problem"], tab.notes, str(refusal.value)):
        assert "chiptalk as the Index, under Image" in message
    tab.do("layout", index="chiptalk", bit_order=None, pad_to=None)
    assert len(tab.export("image")) == tab.view["size"]["used"]


def test_the_words_of_a_trimmed_recording_are_used(session, spoken):
    soundfile.write(file := io.BytesIO(), *spoken, format="WAV")
    tab = started(session, chip="vox")
    tab.drop("a.wav", file.getvalue())
    tab.do("trim", start=0, stop=tab.speech.seconds - 0.03)
    tab.aim("al2")
    without = tab.speech
    tab.do("words", text="and Mister John Dashwood had")
    assert tab.speech != without
    assert "JH" in [frame.name for frame in tab.speech.frames()]


def test_a_vocabulary_can_be_dropped_on_a_machine_whose_own_index_cannot_be_built(session):
    tab = started(session, chip="al2")
    tab.do("say", text="yes")
    tab.aim(machine="speak-and-spell")
    tab.drop("a.toml", vocabulary("", no="no"))
    assert (tab.speeches["no"].chip, tab.view["size"]["problem"]) == ("tms5100", "")
