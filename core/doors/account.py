from core import forms, lists, queries, serializers
from core.models import ApiToken, Job, Notice
from core.operations import account
from core.resources import CREATE, Action, Resource

NOTICES = Resource(
    Notice,
    "inbox",
    "Inbox",
    queries.notices,
    lists.NoticeTable,
    serializers.NoticeSerializer,
    empty="Decisions that concern your organisation will arrive here.",
    search=("subject", "body"),
    flags={"unread": "Unread"},
    in_menu=False,
    on_list=(
        Action(
            "read-all",
            "Mark all as read",
            account.mark_all_read,
            done="All marked as read.",
            returns_nothing=True,
            at_once=True,
        ),
    ),
    on_one=(
        Action(
            "mark-read",
            "Mark as read",
            account.mark_read,
            done="Marked as read.",
            offered=lambda notice: not notice.read_at,
            at_once=True,
        ),
    ),
)

JOBS = Resource(
    Job,
    "jobs",
    "Jobs",
    queries.jobs,
    lists.JobTable,
    serializers.JobSerializer,
    intro="Work that runs in the background, such as reading a study or clearing an auction.",
    empty="No job yet. One starts when you upload a large file or ask for a long calculation.",
    search=("title",),
    filters=("state",),
    context=lambda _actor, job: {"job": job},
    on_one=(
        Action(
            "cancel",
            "Cancel the job",
            account.cancel_job,
            intro="Nothing that it has computed will be stored.",
            done="The job is cancelled.",
            offered=lambda job: job.is_active,
            final=True,
        ),
    ),
)

TOKENS = Resource(
    ApiToken,
    "tokens",
    "API tokens",
    queries.tokens,
    lists.TokenTable,
    serializers.TokenSerializer,
    intro="A token lets a program do what you can do for this organisation.",
    empty="Create a token to use the API.",
    search=("name",),
    on_list=(
        Action(
            CREATE,
            "Create a token",
            account.create_token,
            forms.TokenForm,
            done="The token is ready.",
        ),
    ),
    on_one=(
        Action(
            "revoke",
            "Revoke the token",
            account.revoke_token,
            intro="Programs that use it lose access at once.",
            done="The token is revoked.",
            offered=lambda token: not token.revoked_at,
            final=True,
        ),
        Action("rename", "Rename", account.rename_token, forms.NameForm),
    ),
)
