from baremo.core.admin import organisation  # noqa: F401
