"""Pages for logging in, tokens, users and the audit log."""

from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.models import User
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from locator.errors import InputError
from monitor.accounts import queries, services
from monitor.accounts.forms import TokenForm, UserForm
from monitor.accounts.models import AuditEntry
from monitor.accounts.roles import RESTRICTED_GROUP, Role, assigned_role, requires

for_oneself = requires(Role.VIEWER, write=Role.VIEWER, login=True)


@requires(Role.ANYONE, write=Role.ANYONE)
class Login(auth_views.LoginView):
    template_name = "accounts/login.html"


@requires(Role.ANYONE, write=Role.ANYONE)
class Logout(auth_views.LogoutView):
    pass


@for_oneself
class ChangePassword(auth_views.PasswordChangeView):
    template_name = "accounts/password.html"
    success_url = "/"

    def form_valid(self, form: Any) -> HttpResponse:
        services.audit(self.request.user, "Changed their password")
        messages.success(self.request, "Your password is changed.")
        return super().form_valid(form)


@for_oneself
@never_cache
def tokens(request: Any) -> HttpResponse:
    form = TokenForm(request.POST if request.method == "POST" else None)
    secret = ""
    if form.is_valid():
        days = form.cleaned_data["days"]
        expires = timezone.now() + timedelta(days=days) if days else None
        # The secret is shown in this response alone: a redirect would have to store it somewhere.
        _, secret = services.create_token(request.user, form.cleaned_data["name"], expires)
        form = TokenForm()
    context = {"form": form, "secret": secret, "tokens": request.user.tokens.all()}
    return render(request, "accounts/tokens.html", context)


@for_oneself
@require_POST
def revoke_token(request: Any, pk: int) -> HttpResponse:
    token = get_object_or_404(queries.tokens_in_reach(request.user), pk=pk)
    services.revoke_token(token, by=request.user)
    messages.success(request, f"The token “{token.name}” no longer works.")
    return redirect("tokens") if token.user == request.user else redirect("user", token.user_id)


@requires(Role.ADMIN)
def users(request: Any) -> HttpResponse:
    form = UserForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            user = services.create_user(**form.cleaned_data, by=request.user)
        except InputError as error:
            form.add_error("username", str(error))
        else:
            messages.success(request, f"{user.username} can now log in.")
            return redirect("users")
    everyone = User.objects.order_by("-is_active", "username").prefetch_related("groups")
    context = {"form": form, "accounts": [(user, assigned_role(user)) for user in everyone]}
    return render(request, "accounts/users.html", context)


@requires(Role.ADMIN)
def user(request: Any, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    initial = {"email": account.email, "role": str(assigned_role(account)), "active": account.is_active}
    initial["restricted"] = account.groups.filter(name=RESTRICTED_GROUP).exists()
    form = UserForm(request.POST if request.method == "POST" else None, user=account, initial=initial)
    if form.is_valid():
        try:
            services.update_user(account, **form.cleaned_data, by=request.user)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            if account == request.user:
                update_session_auth_hash(request, account)
            messages.success(request, f"{account.username} is saved.")
            return redirect("users" if account.is_superuser or account != request.user else "/")
    context = {"form": form, "account": account, "tokens": account.tokens.all()}
    return render(request, "accounts/user.html", context)


@requires(Role.ADMIN)
@require_safe
def audit_log(request: Any) -> HttpResponse:
    page = Paginator(AuditEntry.objects.all(), 100).get_page(request.GET.get("page"))
    return render(request, "accounts/audit.html", {"page": page})
