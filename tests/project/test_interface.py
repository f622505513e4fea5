"""What programs and scripts rely on. A line of stored/interface.txt may be added, but never changed or removed."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import click
import pytest
from support import STORED

import chiptalk
from chiptalk.apps.cli import main
from chiptalk.chips import all_chips
from chiptalk.machines import all_machines

PINNED = STORED / "interface.txt"


def commands(command=main, name="chiptalk"):
    yield name, command
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from commands(subcommand, f"{name} {word}")


def of_function(name, function):
    """A keyword has a line of its own, so that more can be added."""
    plain = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    yield f"{name}({', '.join(str(each) for each in plain if each.kind != each.KEYWORD_ONLY)})"
    yield from (f"{name}({each})" for each in plain if each.kind == each.KEYWORD_ONLY)


def of_class(name, kind):
    for member in sorted({*dir(kind), *getattr(kind, "__dataclass_fields__", ())} - set(dir(Exception))):
        if not member.startswith("_") and member.islower():
            value = getattr(kind, member, None)
            yield from of_function(f"{name}.{member}", value) if inspect.isfunction(value) else [f"{name}.{member}"]


def interface():
    for name in chiptalk.__all__:
        value = getattr(chiptalk, name)
        is_error = inspect.isclass(value) and issubclass(value, Exception)
        yield from [f"{name} is a {value.__base__.__name__}"] if is_error else of_function(name, value)
        yield from of_class(name, value) if inspect.isclass(value) else ()
    for chip in ("tms5220", "tms5100", "sp0256", "mea8000", "ssi263", "msm5205", "msm6258", "msm6295"):
        yield from of_class(f"device({chip})", type(chiptalk.device(chip)))
    yield from (f"chip {name}" for chip in all_chips() for name in (chip.name, *chip.aliases))
    yield from (f"machine {machine.name}" for machine in all_machines())
    for name, command in commands():
        yield from (f"{name} {spelling}" for param in command.params for spelling in param.opts)


def test_the_public_names_and_options_are_those_pinned():
    now, pinned = set(interface()), set(PINNED.read_text(encoding="utf-8").splitlines())
    assert not pinned - now, "released programs may rely on these"
    assert not now - pinned, f"add these to {PINNED.name}"


@pytest.mark.parametrize("name", [name for name, command in commands() if not command.hidden])
def test_help_has_an_example_whose_options_exist(run, name):
    examples = re.findall(rf"(?m)^ +({name}\b.*)", run("", *name.split()[1:], "--help").stdout)
    assert examples
    for example in examples:
        command = [command for opening, command in commands() if f"{example} ".startswith(f"{opening} ")][-1]
        assert set(re.findall(r" (--?[a-z][\w-]*)", example)) <= {
            each for param in command.params for each in param.opts
        }
        assert not isinstance(command, click.Group)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("si", "sing"), ("say --ch", "--chip"), ("rom list --chip mea", "mea8000"), ("convert --to-machine ti9", "ti99")],
)
def test_bash_completes(program, typed, offered):
    words = f"chiptalk {typed}"
    script = f"""eval "$(_CHIPTALK_COMPLETE=bash_source chiptalk)"
        COMP_WORDS=({words}); COMP_CWORD={words.count(" ")}; _chiptalk_completion chiptalk; echo ${{COMPREPLY[@]}}"""
    env = {"PATH": f"{Path(sys.executable).parent}:/usr/bin:/bin"}
    assert offered in subprocess.check_output([program("bash"), "-c", script], env=env, text=True).split()
