#!/usr/bin/env python3
"""Turns a Markdown page of the manual into one HTML file, with its pictures and a list of contents.

Usage: make-page.py CMARK_GFM STYLE.css PAGE.md PAGE.html DEPFILE NAME...
Links to the pages that are NAMEd lead to their HTML.
"""

import base64
import html
import mimetypes
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote


def plain(markup: str) -> str:
    return re.sub(r"<[^>]*>", "", markup)


def anchor(heading: str) -> str:
    """The name that Git hosts give a heading, so that the same links work there."""
    return re.sub(r"[^\w\- ]", "", html.unescape(plain(heading)).lower()).replace(" ", "-")


def main(cmark: str, style: str, page: str, output: str, depfile: str, *names: str) -> None:
    body = subprocess.check_output([cmark, "--extension", "table", page], encoding="utf-8")
    pictures: list[str] = []

    def embed(match: re.Match[str]) -> str:
        path = Path(page).parent / unquote(match[1])
        if not path.is_file():
            print(f"{page}: there is no picture {path}", file=sys.stderr)
            return match[0]
        pictures.append(str(path).replace(" ", "\\ "))
        data = base64.b64encode(path.read_bytes()).decode()
        return f'<img src="data:{mimetypes.guess_type(path.name)[0]};base64,{data}"'

    title = plain(re.findall(r"<h1>(.*?)</h1>", body)[0])
    contents = "".join(
        f'<a href="#{anchor(heading)}">{plain(heading)}</a>\n'
        for heading in re.findall(r"<h2>(.*?)</h2>", body)
    )
    body = re.sub(r"<(h[23])>(.*?)</", lambda m: f'<{m[1]} id="{anchor(m[2])}">{m[2]}</', body)
    body = re.sub(rf'href="({"|".join(names)})\.md', r'href="\1.html', body)
    body = re.sub(r'<img src="([^"]*)"', embed, body)
    Path(output).write_text(
        f"""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} – Qanvas</title>
<style>
{Path(style).read_text(encoding="utf-8")}</style>
<nav aria-label="Contents">
<a href="guide.html"><strong>Qanvas Guide</strong></a>
{contents}</nav>
<main>
{body}</main>
</html>
""",
        encoding="utf-8",
    )
    Path(depfile).write_text(f"{output}: {' '.join(pictures)}\n", encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
