"""The contract that the `calculate_*` commands share."""

import pytest
from django.core.management import get_commands, load_command_class

from tests.support import baremo

COMMANDS = {name: app for name, app in get_commands().items() if name.startswith("calculate_")}


@pytest.mark.parametrize("name", COMMANDS)
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "faltan estos argumentos: "),
        (["--decimal"], "--decimal: falta su valor"),
        (["--decimal", "x"], "--decimal: 'x' no es uno de los valores admitidos"),
    ],
)
def test_bad_arguments_are_refused_in_spanish(name, arguments, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        load_command_class(COMMANDS[name], name).run_from_argv(["baremo", name, *arguments])
    printed = capsys.readouterr()
    assert printed.out == ""
    assert printed.err.startswith(f"uso: baremo {name}")
    assert message in printed.err


def test_the_help_is_in_spanish():
    shown = baremo("calculate_remuneration", "--help").stdout
    assert "Muestra esta ayuda" in shown
    assert not {"usage:", "options:", "the", "Show"} & set(shown.split())
