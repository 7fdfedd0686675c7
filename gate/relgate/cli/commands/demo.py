"""`relgate demo`: the gate on a bundled, simulated release."""

from pathlib import Path

from relgate.cli.commands.check import check_one
from relgate.cli.commands.watch import watch_one
from relgate.cli.parser import Call
from relgate.outputs.console import Console
from relgate.settings.config import load_settings

CONFIG = Path(__file__).parents[2] / "demo" / "relgate.toml"
REPORT = "relgate-demo.html"


def run(call: Call, console: Console) -> int:
    if call.flags.get("watch"):
        settings = load_settings({"html": REPORT, **call.flags}, CONFIG.with_name("watch.toml"))
        console.say("The simulated release passed the gate, and has shipped.\n ", aside=True)
        return watch_one(settings, console)
    settings = load_settings({"html": REPORT, **call.flags}, CONFIG)
    about = "A simulated release: its Jira export and its log of test hours."
    console.say(f"{about}\n`relgate demo --watch` shows it after shipping.\n ", aside=True)
    return check_one(settings, console)
