#!/usr/bin/env python3
"""Bundles the workbench and writes it, with the schemas and examples, as the C table of assets.h."""

import argparse
import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path

WEB = Path(__file__).resolve().parent
SCHEMA = WEB.parent / "schema"
EXAMPLES = WEB.parent / "examples"

CONTENT_TYPES = {
    "": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".json": "application/json",
    ".svg": "image/svg+xml",
}

LOOKUP = """
const es_asset *es_asset_find(const char *path) {
    for (size_t i = 0; i < sizeof assets / sizeof assets[0]; i++)
        if (strcmp(assets[i].path, path) == 0)
            return &assets[i];
    return NULL;
}
"""


def bundle(esbuild: str, entry: Path, node_path: str) -> bytes:
    command = [esbuild, str(entry), "--bundle", "--minify", "--target=es2020", "--log-level=warning"]
    environment = {**os.environ, "NODE_PATH": node_path}
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=False)
    if done.returncode != 0:
        sys.exit(f"cannot bundle {entry.name}; d3 and CodeMirror are looked for in {node_path}")
    return done.stdout


def example_index(examples: list[Path]) -> bytes:
    """What the workbench needs to draw its gallery without fetching each."""
    entries = [{"file": path.name, "job": json.loads(path.read_bytes())} for path in examples]
    return json.dumps({"examples": entries}).encode()


def collect(esbuild: str, node_path: str) -> dict[str, bytes]:
    examples = [*sorted(EXAMPLES.glob("*.json")), *sorted(SCHEMA.glob("examples/*.json"))]
    return {
        "/": (WEB / "static/index.html").read_bytes(),
        "/favicon.svg": (WEB / "static/favicon.svg").read_bytes(),
        "/workbench.js": bundle(esbuild, WEB / "src/main.ts", node_path),
        "/workbench.css": bundle(esbuild, WEB / "style/main.css", node_path),
        "/examples/index.json": example_index(examples),
        **{f"/examples/{path.name}": path.read_bytes() for path in examples},
        **{f"/{path.name}": path.read_bytes() for path in sorted(SCHEMA.glob("*.json"))},
    }


def c_array(name: str, data: bytes) -> str:
    data += b"\0"
    rows = (",".join(map(str, data[at : at + 32])) for at in range(0, len(data), 32))
    return f"static const unsigned char {name}[] = {{\n" + ",\n".join(rows) + "};\n"


def c_source(files: dict[str, bytes]) -> str:
    arrays, rows = [], []
    for index, (path, data) in enumerate(files.items()):
        etag = f'"{hashlib.sha256(data).hexdigest()[:20]}"'
        strings = ", ".join(map(json.dumps, (path, CONTENT_TYPES[Path(path).suffix], etag)))
        arrays.append(c_array(f"file_{index}", data))
        rows.append(f"    {{{strings}, file_{index}, {len(data)}}},\n")
    head = '/* Written by web/embed.py. */\n#include "web/assets.h"\n\n#include <string.h>\n\n'
    return f"{head}{''.join(arrays)}\nstatic const es_asset assets[] = {{\n{''.join(rows)}}};\n{LOOKUP}"


def dependency_rule(output: Path) -> str:
    """Folders are listed too, so that a new example or module starts a rebuild."""
    roots = [WEB / "src", WEB / "style", WEB / "static", SCHEMA, EXAMPLES]
    paths = [output, *roots, *(path for root in roots for path in sorted(root.rglob("*")))]
    target, *sources = (str(path).replace(" ", "\\ ") for path in paths)
    return f"{target}: {' '.join(sources)}\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--esbuild", required=True, help="the bundler's executable")
    parser.add_argument("--node-path", required=True, help="where d3 and CodeMirror are installed")
    parser.add_argument("--depfile", required=True, type=Path)
    parser.add_argument("output", type=Path)
    options = parser.parse_args()
    options.output.write_text(c_source(collect(options.esbuild, options.node_path)))
    options.depfile.write_text(dependency_rule(options.output))


if __name__ == "__main__":
    main()
