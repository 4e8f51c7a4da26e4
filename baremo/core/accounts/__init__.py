"""Sign-in and open registration. Someone who registers represents nobody, and sees only what is public."""

from baremo.core.accounts.services import has_confirmed_email, invite, reset_second_factor

__all__ = ["has_confirmed_email", "invite", "reset_second_factor"]
