"""Everything is set through the environment, and nothing has to be. docs/operations.md lists the variables."""

import os
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import environ
from django.utils.functional import lazy

from baremo.config.state import data_dir, stored_secret

env = environ.Env()
PACKAGE_DIR = Path(__file__).resolve().parent.parent
DATA_DIR = data_dir()
FILES_DIR = DATA_DIR / "files"
with suppress(OSError):  # the calculate commands need no state, and may run where none can be written
    DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)

DEMO_MODE = env.bool("BAREMO_DEMO", False)
DEBUG = env.bool("BAREMO_DEBUG", False)
SECRET_KEY = env.str("BAREMO_SECRET_KEY", "") or lazy(stored_secret, str)(DATA_DIR / "secret-key")
ALLOWED_HOSTS = env.list("BAREMO_ALLOWED_HOSTS", default=["127.0.0.1", "localhost", "[::1]"])
ROOT_URLCONF = "baremo.config.urls"
WSGI_APPLICATION = "baremo.config.wsgi.application"

INSTALLED_APPS = [
    "baremo.core",
    "baremo.cases",
    "baremo.allegations",
    "baremo.remuneration.transmission",
    "baremo.remuneration.losses",
    "baremo.deficit",
    "baremo.settlements",
    "baremo.settlements.stranded",
    "baremo.api",
    "baremo.demo",
    "baremo.core.apps.Administration",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "django_filters",
    "django_htmx",
    "django_tables2",
    "import_export",
    "ninja",
]
MIDDLEWARE = [
    "baremo.core.middleware.ArrivalMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "baremo.core.accounts.sign_on.PolicyMiddleware",
    "baremo.core.middleware.NulMiddleware",
    "baremo.core.middleware.DemoGuardMiddleware",
    "baremo.core.middleware.PatientSessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "baremo.core.accounts.sessions.SessionGuardMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "baremo.demo.filling.FillingMiddleware",
    "baremo.core.downloads.RecordingMiddleware",
    "baremo.core.middleware.AccessMiddleware",
    "baremo.core.middleware.UserErrorMiddleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [PACKAGE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "baremo.core.navigation.page_context",
            ],
            "builtins": ["baremo.core.templatetags.baremo"],
        },
    }
]
FORM_RENDERER = "baremo.core.forms.Renderer"
DJANGO_TABLES2_TEMPLATE = "core/listing.html"

DATABASES: dict[str, dict[str, Any]]
if env.str("DATABASE_URL", ""):
    DATABASES = {"default": env.db("DATABASE_URL") | {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "baremo.sqlite3"}}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-16000",
    }
else:
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

LOCK_REQUEST_SECONDS = env.float("BAREMO_WAIT_SECONDS", 8)
LOCK_JOB_SECONDS = 60
LOCK_IDLE_SECONDS = 60
LOCK_LOGGED_SECONDS = env.float("BAREMO_LOG_WAITS_SECONDS", 2)
PIECE_ROWS = 2500
REQUEST_ROWS = 1000  # what reads more than this is a job

REDIS_URL = env.str("REDIS_URL", "")
JOB_RUNNER = "celery" if REDIS_URL else "embedded"
JOB_HEARTBEAT_SECONDS = 10
JOB_SILENCE_SECONDS = 90
JOB_SWEEP_SECONDS = 15
JOB_LIMIT_SECONDS = env.int("BAREMO_JOB_MINUTES", 120) * 60
JOB_ISOLATION = True  # the embedded workers are processes, not threads
JOB_MAX_ATTEMPTS = 3
JOB_NICENESS = env.int("BAREMO_JOB_NICENESS", 10)
CELERY_BROKER_URL = REDIS_URL
CELERY_TASK_DEFAULT_QUEUE = env.str("BAREMO_QUEUE", "baremo")
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_TIME_LIMIT = JOB_LIMIT_SECONDS
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_TRANSPORT_OPTIONS = {"max_retries": 1, "socket_connect_timeout": 3, "socket_timeout": 5}

# The rate limits count here: every process shares the database, and signing in needs nothing else to be up.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "core_cacheentry",
        "OPTIONS": {"MAX_ENTRIES": 1_000_000},
    }
}

INTAKE_MAX_BYTES = env.int("BAREMO_MAX_FILE_MB", 200) * 2**20
INTAKE_MAX_UNPACKED_BYTES = env.int("BAREMO_MAX_UNPACKED_MB", 1024) * 2**20
INTAKE_MAX_ROWS = env.int("BAREMO_MAX_ROWS", 1_000_000)
INTAKE_MAX_COLUMNS = env.int("BAREMO_MAX_COLUMNS", 200)
INTAKE_MAX_XML_DEPTH = env.int("BAREMO_MAX_XML_DEPTH", 20)
METERING_MAX_BYTES = env.int("BAREMO_MAX_METERING_MB", 2048) * 2**20
METERING_MAX_ROWS = env.int("BAREMO_MAX_METERING_ROWS", 20_000_000)
QUOTA_BYTES = env.int("BAREMO_QUOTA_MB", 50_000) * 2**20
PUBLIC_QUOTA_BYTES = env.int("BAREMO_PUBLIC_QUOTA_MB", 500) * 2**20
CLAMD = env.str("BAREMO_CLAMD", "").strip()
DATA_UPLOAD_MAX_NUMBER_FILES = 800  # a year of OMIE's daily files in one form

AUTH_USER_MODEL = "core.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "/"
ACCOUNT_ADAPTER = "baremo.core.accounts.adapters.Adapter"
ACCOUNT_FORMS = {"signup": "baremo.core.accounts.adapters.SignupForm"}
ACCOUNT_LOGIN_METHODS = {"username", "email"}
ACCOUNT_SIGNUP_FIELDS = ["username*", "email*", "password1*", "password2*"]
ACCOUNT_EMAIL_VERIFICATION = "optional"  # commenting needs a confirmed address; reading what is public does not
ACCOUNT_EMAIL_SUBJECT_PREFIX = "[Baremo] "
ACCOUNT_PRESERVE_USERNAME_CASING = False
ACCOUNT_SESSION_REMEMBER = False
ACCOUNT_CHANGE_EMAIL = ACCOUNT_REAUTHENTICATION_REQUIRED = True
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
# A whole office may share one address, so it is the limit on each account that is tight.
ACCOUNT_RATE_LIMITS = {"login": "300/m/ip", "login_failed": "60/m/ip,5/5m/key"}
ACCOUNT_RATE_LIMITS["signup"] = f"{env.int('BAREMO_SIGNUPS_A_DAY', 20)}/d/ip"
MFA_ADAPTER = "baremo.core.accounts.adapters.SecondFactorAdapter"
MFA_ALLOW_UNVERIFIED_EMAIL = True  # the first administrator enrols before any mail can be sent
MFA_TOTP_ISSUER = "Baremo"
MFA_TOTP_TOLERANCE = 1
STAFF_NEED_SECOND_FACTOR = not DEMO_MODE
PARTIES_NEED_SECOND_FACTOR = env.bool("BAREMO_COMPANY_SECOND_FACTOR", False)
OIDC_ISSUER = env.str("BAREMO_OIDC_ISSUER", "").rstrip("/")
OIDC_CLIENT_ID = env.str("BAREMO_OIDC_CLIENT_ID", "")
OIDC_CLIENT_SECRET = os.environ.get("BAREMO_OIDC_CLIENT_SECRET", "")  # it may start with $
OIDC_POSTS_SECRET = env.bool("BAREMO_OIDC_POST_SECRET", False)
OIDC_NAME = env.str("BAREMO_OIDC_NAME", "la cuenta corporativa")
OIDC_ORIGINS = env.list("BAREMO_OIDC_ORIGINS", default=[])
SOCIALACCOUNT_ADAPTER = "baremo.core.accounts.oidc.Adapter"
SESSION_COOKIE_AGE = 10 * 3600
SESSION_IDLE_SECONDS = env.int("BAREMO_IDLE_MINUTES", 120) * 60
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"

SEAL_FILE = env.str("BAREMO_SEAL_FILE", "")
SEAL_PKCS11_MODULE = env.str("BAREMO_SEAL_PKCS11", "")
SEAL_TOKEN = env.str("BAREMO_SEAL_TOKEN", "")
SEAL_LABEL = env.str("BAREMO_SEAL_LABEL", "")
SEAL_PASSWORD = os.environ.get("BAREMO_SEAL_PASSWORD", "")  # `env` would take a leading $ for another variable
TIMESTAMP_URL = env.str("BAREMO_TSA_URL", "")
TIMESTAMP_ROOTS = env.str("BAREMO_TSA_ROOTS", "")
TIMESTAMP_SECONDS = 5
ASK_FOR_REVOCATIONS = env.bool("BAREMO_ASK_REVOCATIONS", not DEMO_MODE)

DEFAULT_FROM_EMAIL = env.str("BAREMO_FROM_EMAIL", "baremo@localhost")
EMAIL_TIMEOUT = 15
if env.str("EMAIL_URL", ""):
    globals().update(env.email("EMAIL_URL"))
else:
    EMAIL_BACKEND = f"django.core.mail.backends.{'console' if DEMO_MODE else 'filebased'}.EmailBackend"
    EMAIL_FILE_PATH = DATA_DIR / "mail"

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'none'"],
        "script-src": ["'self'"],
        "style-src": ["'self'"],
        "img-src": ["'self'"],
        "connect-src": ["'self'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
        "base-uri": ["'none'"],
    }
}
BEHIND_HTTPS_PROXY = env.bool("BAREMO_HTTPS", False)
_SERVED_AT = f"https://{ALLOWED_HOSTS[0]}" if BEHIND_HTTPS_PROXY else f"http://127.0.0.1:{env.str('PORT', '8000')}"
SITE_URL = env.str("BAREMO_URL", _SERVED_AT).rstrip("/")
"""What the links in e-mails start with."""
if BEHIND_HTTPS_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 86400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    ALLAUTH_TRUSTED_PROXY_COUNT = 1

LANGUAGE_CODE = "es"
TIME_ZONE = "Europe/Madrid"
STATIC_URL = "/static/"
# Only the editor's script is used: its own widget needs an inline import map, which the CSP forbids.
_EDITOR = Path(str(getattr(find_spec("django_prose_editor"), "origin", ""))).parent / "static"
STATICFILES_DIRS = [PACKAGE_DIR / "static", _EDITOR]
WHITENOISE_USE_FINDERS = True  # served from the installed packages, so there is nothing to collect

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {name: {"level": "ERROR"} for name in ("django.request", "fontTools", "pypdf", "waitress.queue")}
    | {name: {"level": "CRITICAL"} for name in ("pyhanko", "pyhanko_certvalidator")},  # they log every bad signature
}
