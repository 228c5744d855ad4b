"""The installed ``seisloci`` command: the science's commands, and the service's beside them."""

from locator import cli

COMMANDS = {
    "serve": ("monitor.commands.serve", "run the dashboard and its workers"),
    "import": ("monitor.commands.import_files", "store stations, bulletins, waveforms or calibrations"),
    "replay": ("monitor.commands.replay", "play stored data, or a demonstration, as if it were live"),
    "index": ("monitor.commands.index", "use an existing waveform archive where it lies"),
    "worker": ("monitor.commands.worker", "run one worker for a site's jobs"),
    "migrate": ("monitor.commands.migrate", "bring a site's database up to date"),
    "user": ("monitor.commands.user", "add a user, change a role, or reset a password"),
    "examples": ("monitor.commands.examples", "load or remove a site's examples, or write them to files"),
    "backup": ("monitor.commands.backup", "write a whole site to one file"),
    "restore": ("monitor.commands.restore", "fill an empty site from a backup"),
    "doctor": ("monitor.commands.doctor", "say what is wrong with a site's set-up"),
}


def main() -> int:
    return cli.main(commands={**COMMANDS, **cli.COMMANDS})
