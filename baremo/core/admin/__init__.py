from baremo.core.admin import organisation, parameters  # noqa: F401
