"""Commands that work on files alone start without loading the apps, which takes longer than their calculation."""

from django.core.management import execute_from_command_line, load_command_class

APP_OF = {
    "calculate_remuneration": "baremo.remuneration.transmission",
    "calculate_losses": "baremo.remuneration.losses",
    "calculate_losses_yearly": "baremo.remuneration.losses",
}
"""A command may be listed if it imports no model, and registers the parameter tables that it reads."""


def execute(arguments: list[str]) -> None:
    name = arguments[1] if len(arguments) > 1 else ""
    if name in APP_OF and not any(argument.startswith(("--settings", "--pythonpath")) for argument in arguments):
        load_command_class(APP_OF[name], name).run_from_argv(arguments)
    else:
        execute_from_command_line(arguments)
