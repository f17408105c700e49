"""What the pages of a campaign and of a random search share. Text is escaped; `_html` is not."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files


def page(product: str, title: str, setting: str, sections_html: Iterable[str]) -> str:
    """One file, with no script and nothing fetched."""
    style = "".join(
        files(package).joinpath("page.css").read_text(encoding="utf-8")
        for package in ("fumikiri.sim.reports", "fumikiri.campaign.reports")
    )
    main_html = "\n".join(sections_html)
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{escape(title)} · Fumikiri campaign</title>
<style>{style}</style>
</head>
<body>
<header>
<p class="product">Fumikiri {escape(product)}</p>
<h1>{escape(title)}</h1>
<p>{escape(setting)}</p>
</header>
<main>
{main_html}
</main>
<footer>Judged from true train positions and what the road saw. Fumikiri has no safety
certification.</footer>
</body>
</html>
"""


def verdict(text: str, notes: Iterable[str], *, has_failed: bool) -> str:
    """The box at the top."""
    style, sign = ("unsafe", "✕") if has_failed else ("safe", "✓")
    return (
        f'<div class="verdict {style}"><strong>{sign} {escape(text)}</strong>'
        f"{''.join(f'<p>{escape(note)}</p>' for note in notes)}</div>"
    )


def section(title: str, note_html: str, body_html: str) -> str:
    """A titled part of the page."""
    return f"<section><h2>{escape(title)}</h2><p>{note_html}</p>{body_html}</section>"


def table(columns: Sequence[str], rows_html: Iterable[str], numeric: Sequence[str] = ()) -> str:
    """The `numeric` columns come after the others."""
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    head += "".join(f'<th class="number">{escape(column)}</th>' for column in numeric)
    body = "\n".join(f"<tr>{row}</tr>" for row in rows_html)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def number(text: str, tone: str = "") -> str:
    """A cell in a numeric column. A zero is faint, whatever the tone."""
    return f'<td class="number {"none" if text == "0" else tone}">{escape(text)}</td>'


def cell(text: str) -> str:
    """A cell of text."""
    return f"<td>{escape(text)}</td>"
