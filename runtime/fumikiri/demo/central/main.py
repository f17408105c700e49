"""`fumikiri demo --utcs`: a real centre and its terminals, on a test bench."""

from fumikiri.demo.central.commentary import CentralCommentary
from fumikiri.demo.central.controls import CentralControls
from fumikiri.demo.central.script import CentralScript
from fumikiri.demo.pages.hosting import hosted
from fumikiri.demo.runner import Demo, Setting
from fumikiri.testbench.central.bench import CentralBench
from fumikiri.testbench.central.installation import install_central

DEMO_LINE = "builtin:config/lines/demo_utcs.yaml"


async def start_central(setting: Setting) -> Demo:
    """Lay the line out, power it up and serve its pages."""
    installation = install_central(DEMO_LINE, setting.folder)
    enter = setting.opened.enter_async_context
    bench = await enter(CentralBench(installation).running())
    links = await enter(hosted(CentralControls(bench), setting.listener))
    commentary = CentralCommentary(bench, setting.console)
    what = f"a centre and {len(bench.processes) - 1} controllers"
    servers = {place: f"opc.tcp://{each.opcua}" for place, each in installation.cubicles.items()}
    return Demo(
        commentary.introduction(what, servers, links.to_print()),
        links.browser_link,
        CentralScript(bench, commentary.say),
        tasks=(commentary.follow_centre, commentary.run),
        farewell="Stopped. The centre and every controller have ended.",
    )
