"""Python ships no translations of argparse's messages."""

import argparse

_MESSAGES = {
    "usage: ": "uso: ",
    "positional arguments": "argumentos",
    "options": "opciones",
    "show this help message and exit": "Muestra esta ayuda.",
    "argument %(argument_name)s: %(message)s": "%(argument_name)s: %(message)s",
    "the following arguments are required: %s": "faltan estos argumentos: %s",
    "one of the arguments %s is required": "falta uno de estos argumentos: %s",
    "unrecognized arguments: %s": "no se reconocen estos argumentos: %s",
    "not allowed with argument %s": "no puede usarse junto con %s",
    "ignored explicit argument %r": "no lleva valor, y se le ha dado %r",
    "expected one argument": "falta su valor",
    "expected at most one argument": "lleva un valor como mucho",
    "expected at least one argument": "lleva al menos un valor",
    "ambiguous option: %(option)s could match %(matches)s": "%(option)s es ambiguo: puede ser %(matches)s",
    "invalid %(type)s value: %(value)r": "%(value)r no es un valor válido",
    "invalid choice: %(value)r (choose from %(choices)s)": "%(value)r no es uno de los valores admitidos: %(choices)s",
}


def translate_argparse() -> None:
    """argparse passes each message through its module's `_`, and offers no other hook."""
    vars(argparse)["_"] = lambda message: _MESSAGES.get(message, message)
