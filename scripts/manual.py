"""The manual as web pages for the plugin, from the little Markdown that docs/ uses.

The build must work with a plain Python, which rules out a Markdown library.
"""

from __future__ import annotations

import re
from html import escape
from pathlib import Path

STYLE = """:root { color-scheme: light dark }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 52em; margin: 2em auto; padding: 0 1em }
img { max-width: 100% } table { border-collapse: collapse } pre { overflow-x: auto; padding: .6em }
th, td { border-bottom: 1px solid #8886; padding: .3em .6em; text-align: left; vertical-align: top }
pre, code { background: #8882 } pre code { background: none }"""
BLOCK = re.compile(r"(?ms)^```[^\n]*\n(?P<code>.*?)^```|(?:^(?!```)[^\n]+\n?)+")
ITEM = re.compile(r"^(?:-|\d+\.) ", re.MULTILINE)
SPAN = re.compile(
    r"`(?P<code>[^`]+)`|\*\*(?P<strong>.+?)\*\*|(?<![\w*])\*(?P<em>[^*\s][^*]*)\*"
    r"|(?P<picture>!?)\[(?P<label>[^\]]+)\]\((?P<target>[^)]+)\)",
    re.DOTALL,
)


def pages(docs: Path, first: str) -> dict[str, bytes]:
    """This page, and the pages and pictures that it leads to."""
    files, waiting = dict[str, bytes](), [first]
    while waiting:
        name = waiting.pop()
        if not name.endswith(".md"):
            files[name] = (docs / name).read_bytes()
        elif (page := f"{name[:-3]}.html") not in files:
            files[page] = html((docs / name).read_text("utf-8")).encode()
            targets = re.findall(r'(?:href|src)="(?!http)([^"#]+)', files[page].decode())
            waiting += [re.sub(r"\.html$", ".md", target) for target in targets]
    return files


def html(markdown: str) -> str:
    title = escape(markdown.partition("\n")[0].lstrip("# "))
    body = "\n".join(map(_block, BLOCK.finditer(markdown)))
    head = f'<meta charset="utf-8"><title>Site Dispersion: {title}</title><style>{STYLE}</style>'
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'


def _block(block: re.Match[str]) -> str:
    text = block[0].strip()
    if block["code"] is not None:
        return f"<pre><code>{escape(block['code'])}</code></pre>"
    if heading := re.fullmatch(r"(#+) (.*)", text):
        tag, anchor = f"h{len(heading[1])}", re.sub(r"[^\w -]", "", heading[2]).replace(" ", "-")
        return f'<{tag} id="{anchor.lower()}">{_spans(heading[2])}</{tag}>'
    if text.startswith("|"):
        header, _, *rows = text.splitlines()
        return f"<table>{_row('th', header)}{''.join(_row('td', row) for row in rows)}</table>"
    lead, *items = ITEM.split(text)
    tag = "ul" if text[len(lead) :].startswith("-") else "ol"
    listed = "".join(f"<li>{_spans(item)}</li>" for item in items)
    return f"<p>{_spans(lead)}</p>" * bool(lead) + f"<{tag}>{listed}</{tag}>" * bool(items)


def _row(tag: str, line: str) -> str:
    cells = (cell.strip().replace(r"\|", "|") for cell in re.split(r"(?<!\\)\|", line)[1:-1])
    return f"<tr>{''.join(f'<{tag}>{_spans(cell)}</{tag}>' for cell in cells)}</tr>"


def _spans(text: str) -> str:
    return SPAN.sub(_span, escape(text))


def _span(span: re.Match[str]) -> str:
    for tag in ("code", "strong", "em"):
        if span[tag]:
            return f"<{tag}>{span[tag] if tag == 'code' else SPAN.sub(_span, span[tag])}</{tag}>"
    label, target = span["label"], span["target"]
    if span["picture"]:
        return f'<img src="{target}" alt="{label}">'
    label = SPAN.sub(_span, label)
    if not target.startswith("http"):
        target = re.sub(r"\.md\b", ".html", target)
    return label if target.startswith("..") else f'<a href="{target}">{label}</a>'
