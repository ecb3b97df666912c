"""What people do for themselves: tokens, their inbox, their jobs."""

import secrets
from datetime import timedelta

from core import audit, jobs, queries, references
from core.actor import Actor
from core.errors import Refused
from core.models import ApiToken, Job, Membership, Notice, User
from core.operation import operation, store

LONGEST_TOKEN_DAYS = 366


def is_member(actor: Actor) -> bool:
    is_known = actor.user is not None and actor.organisation is not None
    return is_known and not actor.party.suspended_at


def owns(actor: Actor, thing: Job | Notice) -> bool:
    return is_member(actor) and thing.organisation_id == actor.party.pk


@operation(by=is_member)
def create_token(actor: Actor, *, name: str, days: int) -> ApiToken:
    if not 1 <= days <= LONGEST_TOKEN_DAYS:
        raise Refused(f"A token lasts from 1 to {LONGEST_TOKEN_DAYS} days.", field="days")
    secret = f"firmcap_{secrets.token_urlsafe(32)}"
    token = store(
        ApiToken(),
        membership=Membership.objects.get(user=actor.user, organisation=actor.party),
        name=name,
        digest=queries.digest_of(secret),
        created_at=actor.now,
        expires_at=actor.now + timedelta(days=days),
        secret=secret,
    )
    audit.record(actor, token, "created", f"Created, to last {days} days.")
    return token


@operation(by=lambda actor, token: token.membership.user == actor.user)
def revoke_token(actor: Actor, token: ApiToken) -> ApiToken:
    if token.revoked_at:
        raise Refused("This token is revoked already.")
    audit.record(actor, token, "revoked", "Revoked.")
    return store(token, revoked_at=actor.now)


@operation(by=lambda actor, token: token.membership.user == actor.user)
def rename_token(actor: Actor, token: ApiToken, *, name: str) -> ApiToken:
    references.rename(actor, token, name)
    return token


@operation(by=lambda actor, membership: membership.user == actor.user)
def rename_oneself(actor: Actor, membership: Membership, *, name: str) -> Membership:
    """The audit trail holds neither name, so that both can be erased."""
    store(membership.user, name=" ".join(name.split()))
    audit.record(actor, membership, "renamed", "The person changed their name.")
    return membership


def revoke_all_tokens(actor: Actor, user: User) -> None:
    ApiToken.objects.filter(membership__user=user, revoked_at=None).update(revoked_at=actor.now)


@operation(by=owns)
def mark_read(actor: Actor, notice: Notice) -> Notice:
    return store(notice, read_at=notice.read_at or actor.now)


@operation(by=is_member)
def mark_all_read(actor: Actor) -> None:
    queries.notices(actor).filter(read_at=None).update(read_at=actor.now)


@operation(by=owns)
def cancel_job(actor: Actor, job: Job) -> Job:
    if not job.is_active:
        raise Refused(f"This job has ended already: it is {job.state}.")
    jobs.end(job, Job.State.CANCELLED, actor.now)
    audit.record(actor, job, "cancelled", "Cancelled. It stored nothing.")
    return job
