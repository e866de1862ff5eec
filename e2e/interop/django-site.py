"""A whole Django site around django-oauth-toolkit: python django-site.py PORT KEY_FILE"""

import sys
from pathlib import Path

import django
from django.conf import settings

port, key_file = sys.argv[1:]
scheme = "com.example.foyer"

settings.configure(
    SECRET_KEY="only for tests",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    LOGIN_URL="/login/",
    USE_TZ=True,
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "site.db"}},
    PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
    INSTALLED_APPS=[f"django.contrib.{app}" for app in ("auth", "contenttypes", "sessions")]
    + ["oauth2_provider"],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    TEMPLATES=[
        {
            "BACKEND": "django.template.backends.django.DjangoTemplates",
            "OPTIONS": {
                "loaders": [
                    (
                        "django.template.loaders.locmem.Loader",
                        {
                            "registration/login.html": "<form method=post>{% csrf_token %}{{ form }}"
                            "<button>Log in</button></form>",
                            # The toolkit's own base page loads a style sheet from the internet.
                            "oauth2_provider/base.html": "{% block content %}{% endblock %}",
                        },
                    ),
                    "django.template.loaders.app_directories.Loader",
                ]
            },
        }
    ],
    OAUTH2_PROVIDER={
        "OIDC_ENABLED": True,
        "OIDC_RSA_PRIVATE_KEY": Path(key_file).read_text(),
        "OIDC_RP_INITIATED_LOGOUT_ENABLED": True,
        "SCOPES": {scope: scope for scope in ("openid", "profile", "email", "notes")},
        "OAUTH2_VALIDATOR_CLASS": f"{__name__}.Validator",
        "ALLOWED_REDIRECT_URI_SCHEMES": ["http", scheme],
        "REFRESH_TOKEN_REUSE_PROTECTION": True,
    },
)
django.setup()

from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView
from django.core.management import call_command
from django.http import JsonResponse
from django.urls import include, path
from django.utils import timezone
from oauth2_provider.models import AccessToken, Application, RefreshToken
from oauth2_provider.oauth2_validators import OAuth2Validator


class Validator(OAuth2Validator):
    def get_additional_claims(self, request):
        return {"name": request.user.get_full_name(), "email": request.user.email}


def me(request):
    token = AccessToken.objects.filter(token=request.headers.get("Authorization", "")[7:]).first()
    if token and token.is_valid():
        return JsonResponse({"username": token.user.username})
    return JsonResponse({}, status=401, headers={"WWW-Authenticate": 'Bearer error="invalid_token"'})


def expire(request):
    return JsonResponse({"expired": AccessToken.objects.update(expires=timezone.now())})


def live(request):
    tokens = RefreshToken.objects.filter(revoked=None, application__client_id=request.GET["client"])
    return JsonResponse({"refreshTokens": tokens.count()})


def register(request):
    application = Application.objects.create(
        client_type=request.GET["type"],
        client_secret="a-secret-for-tests-that-is-long-enough",
        algorithm="RS256",
        authorization_grant_type="authorization-code",
        redirect_uris=request.GET["uri"],
    )
    return JsonResponse({"clientId": application.client_id})


def change(request, action):
    application = Application.objects.filter(client_id=request.GET["client"])
    if action == "redirect":
        application.update(redirect_uris=request.GET["uri"])
    elif action == "withdraw":
        for token in RefreshToken.objects.filter(application__in=application):
            token.revoke()
    else:
        application.delete()
    return JsonResponse({})


urlpatterns = [
    path("o/", include("oauth2_provider.urls", namespace="oauth2_provider")),
    path("login/", LoginView.as_view()),
    path("api/me", me),
    path("test/expire", expire),
    path("test/live", live),
    path("test/register", register),
    path("test/client/<action>", change),
]

call_command("migrate", verbosity=0)
User.objects.create_user("grace", "grace@example.com", "a password", first_name="Grace", last_name="Example")
loopback = "http://127.0.0.1/oauth/callback/django"
for client_id, client_type, algorithm in [
    ("public", "public", "RS256"),
    ("confidential", "confidential", "RS256"),
    ("symmetric", "confidential", "HS256"),
]:
    Application.objects.create(
        client_id=client_id,
        client_type=client_type,
        client_secret="a-secret-for-tests-that-is-long-enough",
        hash_client_secret=False,
        algorithm=algorithm,
        authorization_grant_type="authorization-code",
        redirect_uris=f"{loopback} {scheme}://oauth/callback/django",
    )
call_command("runserver", f"127.0.0.1:{port}", use_reloader=False)
