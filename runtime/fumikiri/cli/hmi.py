"""`fumikiri hmi`: the web pages for any set of controllers."""

import sys
from pathlib import Path
from typing import Annotated

import typer


def command(
    controllers: Annotated[
        list[str],
        typer.Argument(help="Controller files, folders of them, or opc.tcp:// addresses."),
    ],
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8080,
    line: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw this line, with its stations.")
    ] = None,
    project: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            exists=True,
            file_okay=False,
            help="Where the editor may write. By default, the folder around each controller.",
        ),
    ] = None,
    host: Annotated[
        str, typer.Option(help="Where to listen. Beyond loopback it needs --cert.")
    ] = "127.0.0.1",
    name: Annotated[
        list[str] | None,
        typer.Option(help="A host name or address by which other machines reach the pages."),
    ] = None,
    cert: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A PEM certificate, for HTTPS.")
    ] = None,
    key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Its key, if that is in another file.")
    ] = None,
    user: Annotated[
        str | None, typer.Option(help="Watch as this user, where controllers refuse the anonymous.")
    ] = None,
    state: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to keep the HMI's OPC UA certificates.")
    ] = Path("var/hmi"),
) -> None:
    """Serve the web pages: the line, each crossing, the ladder, alarms and history."""
    import logging
    import time

    from fumikiri.live.process.stop_signals import StopSignals

    StopSignals(sys.exit)

    from fumikiri.cli._exits import refuse, show_warnings
    from fumikiri.cli._passwords import read_password
    from fumikiri.files.diagnostics import Diagnostics
    from fumikiri.files.paths import resolve
    from fumikiri.opcua.certificates import CertificateStore
    from fumikiri.opcua.transport import Login
    from fumikiri.serving.security import hosts_for
    from fumikiri.serving.server import Tls, listen, serving
    from fumikiri.web.app import create_app
    from fumikiri.web.controllers import Credentials
    from fumikiri.web.line_files import read_line_facts
    from fumikiri.web.parts import standard_parts
    from fumikiri.web.site import Site
    from fumikiri.web.sources import find_sources

    problems = Diagnostics()
    try:
        sources = find_sources(controllers, problems)
        hosts = hosts_for(host, name or (), is_encrypted=cert is not None)
    except ValueError as error:
        refuse(str(error))
    if key and not cert:
        refuse("--key needs --cert")
    geometry, names = read_line_facts(sources, resolve(line) if line else None, problems)
    show_warnings(problems)
    login = Login(user, read_password(twice=False)) if user else None
    site = Site(sources, Credentials(CertificateStore(state, "HMI"), login), geometry, names)
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("fumikiri").setLevel(logging.INFO)
    app = create_app(site, standard_parts(project), hosts)
    with serving(app, listen(host, port), Tls(cert, key) if cert else None) as url:
        print(f"The HMI is at {url}", flush=True)
        while True:
            time.sleep(3600)
