"""``seisloci user``: the first admin of a production site, and the way back in after a lost password."""

import argparse
import secrets

from monitor.accounts.roles import USER_ROLES, Role
from monitor.commands.site import add_site_arguments, site_command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", help="the user to add or change")
    parser.add_argument(
        "--role", choices=list(map(str, USER_ROLES)), help="a new user is a viewer by default"
    )
    parser.add_argument(
        "--reset-password", action="store_true", help="enable the user, and print a new password"
    )
    parser.add_argument("--token", metavar="NAME", help="make an API token of this name, and print it")
    add_site_arguments(parser)


@site_command
def run(arguments: argparse.Namespace) -> None:
    from django.contrib.auth.models import User

    from monitor.accounts import services
    from monitor.accounts.roles import assigned_role

    role = Role[arguments.role.upper()] if arguments.role else None
    user = User.objects.filter(username=arguments.name).first()
    password = secrets.token_hex(8) if user is None or arguments.reset_password else None
    if user is None:
        user = services.create_user(arguments.name, role or Role.VIEWER, password)
    else:
        services.update_user(user, role=role, password=password, active=True if password else None)
    print(f"{user.username}: {assigned_role(user)}")
    if password:
        print(f"Password: {password}")
    if arguments.token:
        print(f"Token: {services.create_token(user, arguments.token)[1]}")
