"""`fumikiri demo`: three linked crossings, as real controllers on a test bench."""

from fumikiri.demo.crossings.commentary import CrossingsCommentary
from fumikiri.demo.crossings.controls import CrossingsControls
from fumikiri.demo.crossings.script import CrossingsScript
from fumikiri.demo.pages.hosting import hosted
from fumikiri.demo.runner import Demo, Setting
from fumikiri.files.paths import shipped
from fumikiri.railway.line_loader import load_line
from fumikiri.railway.planning.planner import plan_line
from fumikiri.testbench.crossings.bench import CrossingsBench
from fumikiri.testbench.crossings.installation import install_crossings
from fumikiri.testbench.panel import Panel

DEMO_LINE = "config/lines/demo.yaml"


async def start_crossings(setting: Setting) -> Demo:
    """Lay the line out, power it up and serve its pages."""
    installation = install_crossings(plan_line(load_line(shipped(DEMO_LINE))), setting.folder)
    enter = setting.opened.enter_async_context
    bench = await enter(CrossingsBench(installation).running())
    links = await enter(hosted(CrossingsControls(bench), setting.listener))
    panel = Panel(installation)
    commentary = CrossingsCommentary(bench, panel, setting.console)
    what = f"{len(bench.processes)} controllers"
    return Demo(
        commentary.introduction(what, _servers_of(bench), links.to_print()),
        links.browser_link,
        CrossingsScript(bench, panel, commentary.say),
        tasks=(commentary.run, panel.follow),
        farewell="Stopped. Every controller has ended.",
    )


def _servers_of(bench: CrossingsBench) -> dict[str, str]:
    servers = {}
    for name, cubicle in bench.installation.cubicles.items():
        modules = bench.railway.modules[name].io_map.modules.values()
        modbus = ", ".join(f"{module.host}:{module.port}" for module in modules)
        servers[f"Crossing {name}"] = f"opc.tcp://{cubicle.opcua}   Modbus module {modbus}"
    return servers
