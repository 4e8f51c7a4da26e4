class UserError(Exception):
    """Something the user can put right. Its text is Spanish and is shown as it is."""
