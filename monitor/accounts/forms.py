from typing import Any

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.models import User

from monitor.accounts.roles import ROLE_CHOICES, Role


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it, such as “nightly export”.")
    days = forms.IntegerField(
        label="Days until it expires",
        min_value=1,
        max_value=3650,
        required=False,
        help_text="Empty for never.",
    )


class UserForm(forms.Form):
    """Adds a user, or with ``user`` changes one."""

    username = forms.CharField(max_length=150, validators=[User.username_validator])
    email = forms.EmailField(label="E-mail", max_length=254, required=False)
    role = forms.TypedChoiceField(choices=ROLE_CHOICES, coerce=lambda name: Role[name.upper()])
    password = forms.CharField(strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"}))
    active = forms.BooleanField(label="May log in and use tokens", required=False)
    restricted = forms.BooleanField(
        label="May read restricted waveforms", required=False, help_text="Analysts and above always may."
    )

    def __init__(self, *args: Any, user: User | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user
        for name in ("username",) if user else ("active", "restricted"):
            del self.fields[name]
        if user:
            self.fields["password"].required = False
            self.fields["password"].help_text = "Leave it empty to keep the present one."

    def clean_password(self) -> str:
        password = self.cleaned_data["password"]
        if password:
            password_validation.validate_password(
                password, self.user or User(username=self.data.get("username", ""))
            )
        return password
