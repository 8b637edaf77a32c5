# mypy: disable-error-code="import-not-found,import-untyped,misc,untyped-decorator"
"""The same two actions in Django: stock sessions, logins, CSRF and translation, and a membership
check by host. It keeps its database connections open, and writes no access log.

Run as a script, it seeds that many tenants and prints their session cookies.
"""

import os
import sys
from typing import Any
from urllib.parse import urlsplit

import seed
from django.conf import settings
from django.core.wsgi import get_wsgi_application

url = urlsplit(os.environ["DATABASE_URL"])
SQLITE = {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": url.path,
    "OPTIONS": {
        "init_command": "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL",
        "transaction_mode": "IMMEDIATE",
    },
}
POSTGRES = {
    "ENGINE": "django.db.backends.postgresql",
    "NAME": url.path[1:],
    "USER": url.username,
    "HOST": url.hostname,
    "PORT": url.port,
    "OPTIONS": {
        "server_side_binding": True,
        "prepare_threshold": 1,
        "sslmode": "disable",
    },
}
settings.configure(
    SECRET_KEY=os.environ["SECRET_KEY"],
    ALLOWED_HOSTS=[f".{seed.DOMAIN}"],
    SECURE_PROXY_SSL_HEADER=("HTTP_X_FORWARDED_PROTO", "https"),
    ROOT_URLCONF=__name__,
    DATABASES={
        "default": {
            **(SQLITE if url.scheme == "sqlite" else POSTGRES),
            "CONN_MAX_AGE": None,
        }
    },
    INSTALLED_APPS=[
        f"django.contrib.{app}" for app in ["auth", "contenttypes", "sessions"]
    ],
    MIDDLEWARE=[
        "django.middleware.security.SecurityMiddleware",
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.locale.LocaleMiddleware",
        "django.middleware.common.CommonMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
        "django.contrib.messages.middleware.MessageMiddleware",
        "django.middleware.clickjacking.XFrameOptionsMiddleware",
    ],
    TEMPLATES=[
        {
            "BACKEND": "django.template.backends.django.DjangoTemplates",
            "DIRS": [os.path.dirname(__file__)],
        }
    ],
)
application = get_wsgi_application()

# These can be imported only once Django is set up.
from django import forms
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.contrib.sessions.backends.db import SessionStore
from django.core.exceptions import PermissionDenied
from django.core.management import call_command
from django.db import connection, models, transaction
from django.http import HttpResponseRedirect
from django.shortcuts import render
from django.urls import path, reverse
from django.utils.translation import gettext


class Account(models.Model):
    name = models.TextField()
    subdomain = models.TextField(unique=True)

    class Meta:
        app_label = "peer"


class Membership(models.Model):
    account = models.ForeignKey(Account, models.CASCADE)
    user = models.ForeignKey(User, models.CASCADE)

    class Meta:
        app_label = "peer"


class Project(models.Model):
    account = models.ForeignKey(Account, models.CASCADE, db_index=False)
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        app_label = "peer"
        indexes = (models.Index(fields=["account", "id"]),)


ProjectForm = forms.modelform_factory(Project, fields=["name", "description"])


@login_required
def projects(request: Any) -> Any:
    # One query both checks the membership and fills the account switcher.
    memberships = Membership.objects.filter(user=request.user).select_related("account")
    accounts = [membership.account for membership in memberships]
    label = request.get_host().split(".")[0]
    account = next(
        (account for account in accounts if account.subdomain == label), None
    )
    if account is None:
        raise PermissionDenied
    if request.method == "POST":
        project = ProjectForm(request.POST, instance=Project(account=account)).save()
        messages.success(request, gettext("Project created."))
        return HttpResponseRedirect(reverse("project", args=[project.id]), status=303)
    rows = list(Project.objects.filter(account=account).order_by("-id")[:21])
    page = {"user": request.user, "account": account, "accounts": accounts}
    return render(
        request, "list.html", {**page, "projects": rows[:20], "more": rows[20:]}
    )


urlpatterns = [
    path("projects", projects, name="projects"),
    path("projects/<int:id>", projects, name="project"),
]


def fill(tenants: int) -> None:
    call_command("migrate", verbosity=0)
    with connection.schema_editor() as schema:
        for model in [Account, Membership, Project]:
            schema.create_model(model)
    with transaction.atomic():
        for number in range(1, tenants + 1):
            account = Account.objects.create(
                name=f"Tenant {number}", subdomain=f"tenant{number}"
            )
            user = User.objects.create(
                username=f"ada{number}", email=f"ada@{seed.host(number)}"
            )
            Membership.objects.create(account=account, user=user)
            session = SessionStore()
            session[auth.SESSION_KEY] = str(user.id)
            session[auth.BACKEND_SESSION_KEY] = settings.AUTHENTICATION_BACKENDS[0]
            session[auth.HASH_SESSION_KEY] = user.get_session_auth_hash()
            session.create()
            print(f"sessionid={session.session_key}")
        rows = (
            Project(account_id=tenant, name=name)
            for tenant, name in seed.projects(tenants)
        )
        Project.objects.bulk_create(rows, batch_size=1000)
    connection.cursor().execute("ANALYZE")


if __name__ == "__main__":
    fill(int(sys.argv[1]))
