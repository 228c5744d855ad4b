"""Opening a site from a command: its data folder, its settings and its database."""

import argparse
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps

from monitor.errors import SetupError
from monitor.text import first_line

Command = Callable[[argparse.Namespace], int | None]


def add_site_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data-dir",
        metavar="D",
        help="the folder that holds the site (default: SEISLOCI_DATA_DIR, or your own)",
    )


def configure(arguments: argparse.Namespace) -> None:
    """Load the settings. Modules that touch models can be imported after this, and not before."""
    import django
    from django.core.exceptions import ImproperlyConfigured

    if arguments.data_dir:
        os.environ["SEISLOCI_DATA_DIR"] = os.path.abspath(os.path.expanduser(arguments.data_dir))
    os.environ["DJANGO_SETTINGS_MODULE"] = "monitor.settings"
    # The processes are the parallel part; threads within each would only fight over the same cores.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise SetupError(str(error)) from error
    except ValueError as error:
        raise SetupError(f"a setting in the environment cannot be read: {error}") from error


@contextmanager
def opened_site(arguments: argparse.Namespace) -> Iterator[None]:
    """Configure the site, and put what its database refuses into plain words."""
    configure(arguments)
    from django.db import DatabaseError, IntegrityError

    try:
        yield
    except IntegrityError:
        raise
    except DatabaseError as error:
        raise SetupError(
            f"the database cannot be used: {first_line(error)}. `seisloci doctor` may say more"
        ) from error


def site_command(run: Command) -> Command:
    """Run a command on a site that is open and migrated."""

    @wraps(run)
    def on_site(arguments: argparse.Namespace) -> int | None:
        with opened_site(arguments):
            from monitor.operations.schema import migrate

            migrate()
            return run(arguments)

    return on_site
