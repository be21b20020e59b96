"""A program written against a release keeps working."""

from pathlib import Path

from tests.support.surface import required_arguments, surface

RELEASED = Path(__file__).with_name("released_surface.txt").read_text().splitlines()


def test_every_released_name_argument_command_flag_and_column_is_still_there():
    assert sorted(set(RELEASED).difference(surface())) == []


def test_no_released_function_or_class_requires_a_new_argument():
    taken = [line.split() for line in RELEASED if line.startswith("python") and " takes " in line]
    for name in {words[1] for words in taken}:
        assert required_arguments(name) <= {words[3] for words in taken if words[1] == name}, name
