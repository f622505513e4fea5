"""A file that is opened again, by the page or by the command: what is updated, and what stays the user's."""

import pytest
import soundfile
from studio_support import RefusedError, datas, started, vocabulary

import chiptalk


def test_a_changed_file_updates_its_phrases(session, tmp_path):
    def write(**texts):
        phrases = (f'[[phrase]]\nname = "{name}"\ntext = "{text}"\n' for name, text in texts.items())
        path.write_text('chip = "al2"\n' + "".join(phrases))

    path = tmp_path / "a.toml"
    write(a="one", b="two", c="three", d="four")
    tab = started(session, path)
    for name in "ad":
        tab.show(name)
        tab.do("insert", first=0, last=0)
    tab.do("budget", size=900)
    before = tab.speeches
    write(a="one", b="twelve", d="forty", e="five")
    tab = started(session, path)
    after = tab.speeches
    assert (list(after), after["a"], after["d"]) == (["a", "b", "d", "e"], before["a"], before["d"])
    assert after["b"].data == chiptalk.say("twelve", "al2").data
    assert ("your edits to d are kept" in tab.notes, tab.view["budget"]) == (True, 900)
    with pytest.raises(RefusedError, match="drops your edits to d\\."):
        tab.drop("a.toml", path.read_text())
    tab.drop("a.toml", path.read_text(), {"edits": "drop"})
    assert tab.speeches["d"].data == chiptalk.say("forty", "al2").data


def test_the_commands_options_outrank_a_vocabulary_and_earlier_work(session, tmp_path):
    (path := tmp_path / "a.toml").write_text('chip = "tms5220"\n[[phrase]]\ntext = "go"')
    tab = started(session, path, "sp0256-al2", clock=3_000_000)
    assert (tab.speech.chip, tab.speech.settings["clock"]) == ("sp0256-al2", 3_000_000)
    tab = started(session, clock=3_100_000)
    assert [(each.chip, each.settings["clock"]) for each in tab.speeches.values()] == [("sp0256-al2", 3_100_000)]


def test_a_changed_vocabulary_gives_the_image_that_it_builds(session, tmp_path):
    tab = started(session)
    for text in (
        vocabulary(a="one", b="gif", c="three"),
        vocabulary(a="one", new="two", b="gif", c="three"),
        vocabulary(c="three", a="one", new="two", b="gif"),
        vocabulary('chip = "al2"\nlexicon = { gif = "G AY1 F" }', c="three", a="one", b="gif"),
        vocabulary(c="three", a="one", b="gif"),
    ):
        (tmp_path / "a.toml").write_text(text)
        tab.drop("a.toml", text)
        assert tab.export("image") == chiptalk.build_rom(tmp_path / "a.toml").data, text


def test_the_users_order_and_pronunciations_outlast_a_changed_vocabulary(session):
    tab = started(session)
    tab.drop("a.toml", vocabulary(a="gif", b="two"))
    tab.do("pronounce", word="gif", phones="G AY1 F")
    tab.do("move", places=1)
    tab.drop("a.toml", vocabulary(a="gif", b="two", c="gif"))
    assert list(tab.speeches) == ["b", "a", "c"]
    assert datas(tab.speeches)[1:] == [chiptalk.say("gif", "al2", lexicon={"gif": "G AY1 F"}).data] * 2


def test_a_phrase_that_the_user_has_replaced_is_not_lost_to_its_file(session):
    tab = started(session)
    tab.drop("a.toml", vocabulary(a="one", b="two"))
    tab.do("replace", text="my own")
    own = tab.speech
    with pytest.raises(RefusedError, match=r"drops your edits to a\."):
        tab.drop("a.toml", vocabulary(a="eleven", b="two"))
    tab.drop("a.toml", vocabulary(b="two"))
    assert tab.speeches["a"] == own


def test_a_name_in_common_replaces_nothing_unasked(session):
    tab = started(session, chip="al2")
    tab.do("say", text="yes")
    typed = tab.speech
    tab.drop("yes.bin", chiptalk.say("We saw a lion", "al2").data)
    with pytest.raises(RefusedError, match=r"Both a\.toml and the project have yes"):
        tab.drop("a.toml", vocabulary(yes="oh yes"))
    tab.drop("a.toml", vocabulary(yes="oh yes"), {"namesakes": "add"})
    with pytest.raises(RefusedError, match="opened before, with other phrases: yes_3"):
        tab.drop("a.toml", vocabulary(no="no"))
    tab.drop("a.toml", vocabulary(no="no"), {"others": "add"})
    assert (list(tab.speeches)[1:], tab.speeches["yes"]) == (["yes", "yes_2", "yes_3", "no"], typed)


def test_a_vocabularys_changed_recording_is_read_at_the_next_start(session, tmp_path, spoken):
    samples, rate = spoken
    (path := tmp_path / "a.toml").write_text('chip = "tms5220"\neffort = "fast"\n[[phrase]]\nrecording = "take.wav"')
    for take in (samples, samples[: len(samples) // 2]):
        soundfile.write(tmp_path / "take.wav", take, rate)
        assert started(session, path).export("image") == (image := chiptalk.build_rom(path).data)
    (tmp_path / "take.wav").unlink()
    assert started(session, path).export("image") == image


def test_the_pages_limits_stand_until_the_files_own_change(session, tmp_path):
    def reopened(max_bytes, **texts):
        path.write_text(vocabulary(f'chip = "al2"\nmax_bytes = {max_bytes}\npad_to = 4096', **texts))
        return started(session, path)

    path = tmp_path / "a.toml"
    tab = reopened(2048, a="one")
    tab.do("budget", size=350)
    tab.do("layout", index=None, bit_order=None, pad_to=8192)
    tab = reopened(2048, a="one", b="two")
    assert (tab.view["budget"], tab.view["layout"]) == (350, {"pad_to": 8192})
    tab = reopened(1024, a="one", b="two")
    assert (tab.view["budget"], tab.view["layout"]) == (1024, {"pad_to": 8192})


def test_the_same_command_keeps_the_pages_settings_and_another_outranks_them(session, tmp_path, spoken):
    samples, rate = spoken
    soundfile.write(path := tmp_path / "take.wav", samples, rate)
    started(session, path, "msm5205").aim("msm5205", rate=4000)
    soundfile.write(path, samples[: len(samples) // 2], rate)
    assert started(session, path, "msm5205").speech.rate == 4000
    assert started(session, path, "msm5205", rate=8000).speech.rate == 8000


@pytest.mark.parametrize("name", ["a.bin", "a.toml"])
def test_changed_data_is_still_for_the_commands_chip_after_a_conversion(session, tmp_path, name):
    def write(text):
        data = chiptalk.say(text, "mea8000", effort="fast").data
        path.write_bytes(data if name == "a.bin" else f'[[phrase]]\nname = "a"\nhex = "{data.hex()}"'.encode())
        return data

    path = tmp_path / name
    write("yes")
    started(session, path, "mea8000").aim("tms5220", answers={"data": "convert"})
    data = write("no")
    tab = started(session, path, "mea8000")
    assert tab.speech.chip == "tms5220"
    tab.aim("mea8000")
    assert datas(tab.speeches) == [data]


@pytest.mark.parametrize("format", ["c", "python"])
def test_the_projects_own_export_doubles_nothing_and_takes_nothing_away(session, format):
    tab = started(session, None, "talkie", "arduino")
    tab.do("say", text="Hello maker")
    tab.do("say", text="Go")
    before = tab.speeches
    tab.drop("speech.txt", tab.export(format))
    tab.drop("speech.txt", tab.export(format, phrase=tab.view["phrase"]["id"]))
    assert tab.speeches == before


def test_a_restart_keeps_a_typed_phrase_whose_name_the_file_now_has(session, tmp_path):
    (path := tmp_path / "a.toml").write_text(vocabulary(a="one"))
    tab = started(session, path)
    tab.do("say", text="Hello")
    typed = tab.speech
    path.write_text(vocabulary(a="one", hello="Good morning"))
    tab = started(session, path)
    assert (tab.speeches["hello"], len(tab.speeches), "Both are kept" in tab.notes) == (typed, 3, True)


@pytest.mark.parametrize("chip", [None, "msm6295"])
def test_the_project_follows_a_setting_that_changes_in_its_vocabulary(session, tmp_path, chip):
    (path := tmp_path / "a.toml").write_text(vocabulary('chip = "msm6295"\nrate = 8000', a="one"))
    started(session, path, chip).do("say", text="Go")
    path.write_text(path.read_text().replace("8000", "6400"))
    assert [speech.rate for speech in started(session, path, chip).speeches.values()] == [6400, 6400]


def test_the_pages_budget_outlasts_another_option(session, tmp_path):
    (path := tmp_path / "a.toml").write_text(vocabulary('chip = "al2"\nmax_bytes = 1000', a="one"))
    started(session, path).do("budget", size=600)
    assert started(session, path, "al2").view["budget"] == 600
