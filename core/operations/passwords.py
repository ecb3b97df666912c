"""Setting, changing and resetting a password."""

from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import ValidationError
from django.urls import reverse

from core import audit, mail
from core.actor import Actor
from core.errors import Fault, Refused
from core.models import User
from core.operation import anyone, operation, store
from core.operations.account import revoke_all_tokens


def set_password(user: User, password: str) -> User:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refused(Fault(message, "password") for message in error.messages) from error
    user.set_password(password)
    return store(user)


@operation(by=anyone)
def ask_for_password_reset(actor: Actor, *, email: str) -> None:
    """It answers alike whether or not the address is known."""
    if user := User.objects.filter(email=email.lower(), is_active=True).first():
        secret = f"{user.pk}_{default_token_generator.make_token(user)}"
        link = mail.address_of(reverse("reset-password", args=[secret]))
        body = (
            f"Follow this link within an hour to choose a new password:\n\n{link}\n\nIf you did not"
            " ask for it, ignore this."
        )
        mail.write(actor.now, user.email, "Reset your firmcap password", body)


def user_to_reset(_actor: Actor, secret: str) -> User:
    number, _, token = secret.partition("_")
    if number.isdecimal() and len(number) < 18:  # a longer one would overflow the database's ids
        user = User.objects.filter(pk=int(number), is_active=True).first()
        if user and default_token_generator.check_token(user, token):
            return user
    raise Refused("This link has expired, or has been used. Ask for a new one.")


@operation(by=anyone)
def reset_password(actor: Actor, user: User, *, password: str) -> User:
    """Whoever had the old password may have made tokens with it, so they end too."""
    revoke_all_tokens(actor, user)
    audit.record(
        Actor(actor.now, user),
        user,
        "password_reset",
        "Set a new password, and revoked all API tokens.",
    )
    return set_password(user, password)


@operation(by=lambda actor, user: actor.user == user)
def change_password(actor: Actor, user: User, *, password: str) -> User:
    return reset_password(actor, user, password=password)
