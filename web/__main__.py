"""python -m web FOLDER, from the top of the clone.

Everything but the two pages, the service worker and the sources lies in a subfolder that is named after a digest of
its content. So no browser can mix the files of two builds, whatever it has cached.
"""

import hashlib
import json
import shutil
import sys
from html import escape
from pathlib import Path

from web import toolchain
from web.licences import licences, write_sources
from web.packs import packs
from web.samples import PHRASE, write_samples

PAGE, STUDIO = Path("web/page"), Path("src/chiptalk/apps/studio/static")
SERVICE_WORKER = "service-worker.js"

# blob: is for what the page unpacks itself. The worker is started from a blob too, which puts it under this policy.
POLICY = (
    "default-src 'self'; script-src 'self' blob: 'wasm-unsafe-eval'; worker-src 'self' blob:;"
    " connect-src 'self' blob:; media-src 'self' blob:; base-uri 'none'; form-action 'none'"
)
POLICY_TAG = f'<meta http-equiv="Content-Security-Policy" content="{POLICY}" />'


def build(site: Path) -> None:
    """An old site stays as it is until the new one is whole."""
    if site.exists() and any(site.iterdir()) and not (site / SERVICE_WORKER).exists():
        sys.exit(f"{site} holds something other than this site, and would be replaced. Move it away.")
    toolchain.install()
    shutil.rmtree(new := toolchain.WORK / "site", ignore_errors=True)
    (assets := new / "assets").mkdir(parents=True)
    _write_assets(assets)
    pages = {"index.html": _first_page(write_samples(assets)), "about.html": _about_page()}
    name = _digest([*(path.read_bytes() for path in sorted(assets.iterdir())), *map(str.encode, pages.values())])
    assets = assets.rename(new / name)
    for file, page in pages.items():
        (new / file).write_text(page.replace("$build", name), encoding="utf-8")
    small_files = ["./", "about.html", *(f"{name}/{path.name}" for path in sorted(assets.iterdir()))]
    small_files = [file for file in small_files if not file.endswith(".pack")]  # the worker caches those as they come
    script = (PAGE / SERVICE_WORKER).read_text()
    (new / SERVICE_WORKER).write_text(
        _replaced(script, {'"$build"': json.dumps(name), '["$files"]': json.dumps(small_files)})
    )
    size = sum(path.stat().st_size for path in new.rglob("*") if path.is_file())
    write_sources(new)
    shutil.rmtree(site, ignore_errors=True)
    shutil.move(new, site)
    print(f"The site is in {site}. A first visit downloads {size / 1e6:.1f} MB.")
    print(f"To try it: python3 -m http.server --bind 127.0.0.1 --directory {site}")


def _write_assets(folder: Path) -> None:
    """The site's own connection.js takes the place of the one that talks to a server."""
    for path in [*STUDIO.iterdir(), *PAGE.iterdir()]:
        if path.suffix in (".js", ".css", ".svg") and path.name not in (SERVICE_WORKER, "token.js"):
            shutil.copy(path, folder)
    shutil.copy(toolchain.RUNTIME / "package/pyodide.mjs", folder / "pyodide.js")  # not every host knows .mjs
    sizes = {name: (folder / f"{name}.pack").write_bytes(content) for name, content in packs().items()}
    (folder / "packs.json").write_text(json.dumps(sizes))


def _first_page(cards: str) -> str:
    """The studio's own page, with the first screen in front of it."""
    welcome = _replaced((PAGE / "welcome.html").read_text(), {"$phrase": escape(PHRASE), "$cards": cards})
    styles = '<link rel="stylesheet" href="$build/style.css" /><link rel="stylesheet" href="$build/site.css" />'
    changes = {
        '<meta charset="utf-8" />': f'<meta charset="utf-8" />{POLICY_TAG}',
        '<link rel="stylesheet" href="style.css" />': styles,
        '"icon.svg"': '"$build/icon.svg"',
        '"main.js"': '"$build/welcome.js"',
        "<body>": f'<body class="welcoming">{welcome}',
        "</header>": f"{(PAGE / 'header.html').read_text()}</header>",
    }
    return _replaced((STUDIO / "index.html").read_text(encoding="utf-8"), changes)


def _about_page() -> str:
    return _replaced((PAGE / "about.html").read_text(), {"<!-- $policy -->": POLICY_TAG, "$licences": licences()})


def _replaced(text: str, changes: dict[str, str]) -> str:
    for old, new in changes.items():
        if old not in text:
            sys.exit(f"A page no longer has {old}, which web/__main__.py looks for.")
        text = text.replace(old, new)
    return text


def _digest(contents: list[bytes]) -> str:
    return hashlib.sha256(b"".join(contents)).hexdigest()[:12]


if __name__ == "__main__":
    build(Path(sys.argv[1]))
