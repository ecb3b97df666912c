"""Settings. Everything that differs between installations comes from the environment."""

from datetime import timedelta
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

from config import environment
from config.environment import env
from config.home import local_secret_key

FIRMCAP_ENV = env.str("FIRMCAP_ENV", "local")
if FIRMCAP_ENV not in {"local", "production"}:
    raise ImproperlyConfigured(f"FIRMCAP_ENV is 'local' or 'production', not {FIRMCAP_ENV!r}.")
PRODUCTION = FIRMCAP_ENV == "production"
FIRMCAP_HOME = environment.folder("FIRMCAP_HOME", "~/.firmcap").resolve()

if PRODUCTION:
    SECRET_KEY = env.str("SECRET_KEY")
    ALLOWED_HOSTS = env.list("ALLOWED_HOSTS")
    if len(SECRET_KEY) < 50 or len(set(SECRET_KEY)) < 5:
        raise ImproperlyConfigured("SECRET_KEY must be at least 50 random characters.")
    if not ALLOWED_HOSTS:
        raise ImproperlyConfigured("ALLOWED_HOSTS must name the server.")
else:
    SECRET_KEY = env.str("SECRET_KEY", "") or local_secret_key(FIRMCAP_HOME)
    ALLOWED_HOSTS = env.list("ALLOWED_HOSTS", default=["127.0.0.1", "localhost"])
DEBUG = not PRODUCTION and env.bool("DEBUG", False)
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = PRODUCTION
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = PRODUCTION
SECURE_HSTS_SECONDS = 365 * 86400 * PRODUCTION
SESSION_COOKIE_AGE = 12 * 3600
FIRMCAP_PROXIES = environment.whole_number("FIRMCAP_PROXIES", int(PRODUCTION), 0)
FIRMCAP_RATE_LIMITS = environment.limits(  # in a minute
    "FIRMCAP_RATE_LIMITS", {"signed_in": 1200, "public": 600, "entrance": 120}
)
FIRMCAP_SECOND_FACTOR_REQUIRED = PRODUCTION

INSTALLED_APPS = [
    "core",
    "registry",
    "adequacy",
    "auctions",
    "settlement",
    "books",
    "afrr",
    "reports",
    "demo",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "django_filters",
    "django_htmx",
    "django_tables2",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "core.web.guards.outermost",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "core.web.guards.rate_limit",
    "core.web.guards.size_limit",
    "core.web.middleware.ActorMiddleware",
    "core.web.second_factor.gate",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "core.web.portal.frame",
                "demo.context.notice",
            ],
            "builtins": ["core.templatetags.firmcap"],
        },
    }
]
DJANGO_TABLES2_TEMPLATE = "core/parts/table.html"

DATABASES = {
    "default": environment.database("DATABASE_URL", f"sqlite:///{FIRMCAP_HOME / 'firmcap.sqlite3'}")
}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # SQLite has no row locks: taking the write lock at BEGIN gives operations the same safety.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL",
    }
else:
    DATABASES["default"] |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
    # Compiling a query takes longer than running any of ours.
    DATABASES["default"]["OPTIONS"] = {"connect_timeout": 10, "options": "-c jit=off"} | DATABASES[
        "default"
    ].get("OPTIONS", {})
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "core.User"
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 12},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
# By both together: by the account alone, a rival could lock a provider out before a gate.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT, AXES_COOLOFF_TIME = 5, timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_VERBOSE = False
AXES_USERNAME_FORM_FIELD = "username"
AXES_SENSITIVE_PARAMETERS = ["username", "email", "ip_address", "code"]
AXES_USERNAME_CALLABLE = "core.web.guards.signing_in_as"
AXES_CLIENT_IP_CALLABLE = "core.web.guards.client_address"
AXES_LOCKOUT_CALLABLE = "core.web.guards.locked_out"
OTP_TOTP_ISSUER = "firmcap"
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = "home"

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"
USE_TZ = True
USE_I18N = False

FIRMCAP_UPLOAD_MB = environment.whole_number("FIRMCAP_UPLOAD_MB", 4096, 1)
DATA_UPLOAD_MAX_MEMORY_SIZE = 32 * 2**20  # of a body that is not a file, such as bids in XML

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # served from the packages, so there is no collectstatic step
# Never served by URL: each download checks who is asking.
MEDIA_ROOT = environment.folder("FIRMCAP_FILES", FIRMCAP_HOME / "files")
STORAGES = {
    "default": environment.storage(
        "FIRMCAP_STORAGE", {"BACKEND": "django.core.files.storage.FileSystemStorage"}
    ),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

# Links in e-mail start with this.
FIRMCAP_URL = env.str(
    "FIRMCAP_URL",
    (
        f"https://{ALLOWED_HOSTS[0]}"
        if PRODUCTION
        else f"http://127.0.0.1:{env.str('PORT', '') or 8000}"
    ),
)
vars().update(
    environment.mail_server("EMAIL_URL", "smtp://localhost:25" if PRODUCTION else "filemail://")
)
EMAIL_FILE_PATH = FIRMCAP_HOME / "mail"
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = env.str("FIRMCAP_SENDER", f"firmcap@{ALLOWED_HOSTS[-1]}")
PASSWORD_RESET_TIMEOUT = 3600

CELERY_BROKER_URL = env.str(
    "CELERY_BROKER_URL", f"sqla+sqlite:///{FIRMCAP_HOME / 'broker.sqlite3'}"
)
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, object] = {
    "global_keyprefix": env.str("FIRMCAP_BROKER_PREFIX", "firmcap:")
}
if CELERY_BROKER_URL.startswith("sqla+"):
    CELERY_BROKER_TRANSPORT_OPTIONS = {}
if CELERY_BROKER_URL.startswith("redis"):  # else each process counts requests by itself
    CACHES = {
        "default": {
            "BACKEND": "django.core.cache.backends.redis.RedisCache",
            "LOCATION": CELERY_BROKER_URL,
            "KEY_PREFIX": CELERY_BROKER_TRANSPORT_OPTIONS["global_keyprefix"],
            "OPTIONS": {"socket_connect_timeout": 0.5, "socket_timeout": 0.5},
        }
    }
    CELERY_BROKER_TRANSPORT_OPTIONS |= {"socket_connect_timeout": 2, "max_retries": 1}
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_REDIRECT_STDOUTS = False
FIRMCAP_LOST_AFTER_SECONDS = environment.seconds(
    "FIRMCAP_LOST_AFTER_SECONDS", 60, may_be_zero=False
)
CELERY_TASK_DEFAULT_QUEUE = "markets"
CELERY_TASK_QUEUES = {name: {"exchange": name, "routing_key": name} for name in ("markets", "long")}
CELERY_TASK_IGNORE_RESULT = True  # the job's row is the record
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BEAT_SCHEDULE = {
    "sweep-jobs": {"task": "core.tasks.sweep_jobs", "schedule": FIRMCAP_LOST_AFTER_SECONDS / 2},
    "tidy-up": {"task": "core.tasks.tidy_up", "schedule": 600},
    "send-mail": {"task": "core.tasks.send_mail", "schedule": 15},
    "remind": {"task": "registry.tasks.remind_of_verifications", "schedule": 600},
    "close-gates": {"task": "auctions.tasks.close_due_gates", "schedule": 10},
    "run-afrr-days": {"task": "afrr.tasks.run_days", "schedule": 10},
    "watch-afrr-deadlines": {"task": "afrr.tasks.watch_deadlines", "schedule": 60},
    "follow-checks": {"task": "settlement.tasks.follow_checks", "schedule": 60},
    "verify-books": {"task": "books.tasks.verify_books", "schedule": 600},  # acts once a day
}

FIRMCAP_IMPORTS = Path(env.str("FIRMCAP_IMPORTS", str(FIRMCAP_HOME / "imports"))).expanduser()
FIRMCAP_GATE_GRACE_SECONDS = environment.seconds("FIRMCAP_GATE_GRACE_SECONDS", 30)
FIRMCAP_SOLVER_SECONDS = environment.seconds("FIRMCAP_SOLVER_SECONDS", 600)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "core.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": [
        "django_filters.rest_framework.DjangoFilterBackend",
    ],
    "DEFAULT_PAGINATION_CLASS": "core.api.paging.Paging",
    "DEFAULT_METADATA_CLASS": "core.api.metadata.Metadata",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "core.api.errors.handle",
    "COERCE_DECIMAL_TO_STRING": False,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "firmcap API",
    "DESCRIPTION": (
        "The registry, entry capacity, auctions, settlement, the aFRR market and reports."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay inline: several models have a `state`, and shared names would collide.
    "POSTPROCESSING_HOOKS": [],
}

_LEVEL = environment.log_level("FIRMCAP_LOG_LEVEL", "INFO" if PRODUCTION else "WARNING")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"lines": {"()": "config.logs.JsonFormatter"} if PRODUCTION else {}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "lines"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "core": {"level": _LEVEL},
        "django": {"handlers": [], "level": "ERROR"},
        "axes": {"level": "ERROR"},
        "gunicorn.error": {"handlers": [], "level": _LEVEL, "propagate": True},
        "gunicorn.access": {"handlers": [], "level": "ERROR"},
    },
}
