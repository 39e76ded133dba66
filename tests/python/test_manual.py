"""The man page and the completion script, which the program makes from its options."""

import re
import subprocess

import pytest


def test_the_man_page_has_every_command_with_its_options(program):
    shown = subprocess.run(["groff", "-man", "-Tascii", "-P-cbou", "-ww"], capture_output=True,
                           input=program("--man-page"), check=True)
    assert not shown.stderr
    sections = dict(re.findall(r"^   (\w+)\n((?:(?:    .*)?\n)+)", shown.stdout.decode(), re.M))
    commands = re.findall(r"^  (\w+)  ", program("--help").decode(), re.M)
    assert "compress" in commands and sorted(sections) == sorted(commands)
    for command in commands:
        for option in re.findall(r"^  (?:-\w,)?(--[\w-]+)", program(command, "-h").decode(), re.M):
            assert option in sections[command]
        assert f"trinest {command} " in sections[command]


@pytest.mark.parametrize("line, offered", [
    ("comp", ["compare", "compress"]), ("compress a.png --ef", ["--effort"]),
    ("compress --effort ", ["fast", "default", "max"]), ("compress -o ", [])])
def test_bash_completes_commands_options_and_choices(program, line, offered):
    call = b"""
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        _trinest trinest "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
        echo "${COMPREPLY[@]}"
    """
    printed = subprocess.check_output(["bash", "-s", "trinest", *line.split(" ")],
                                      input=program("--completion") + call)
    assert printed.decode().split() == offered
