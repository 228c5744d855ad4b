"""Prints every figure of the manual: ``python benchmarks/figures.py [NAME ...]``.

It runs each benchmark of this folder in turn, which takes some hours in all. Each one's own first lines say
which peers it can run beside it.
"""

import ast
import subprocess
import sys
from pathlib import Path


def main() -> int:
    here = Path(__file__).resolve()
    scripts = {path.stem: path for path in sorted(here.parent.glob("*.py")) if path != here}
    if unknown := set(sys.argv[1:]) - scripts.keys():
        raise SystemExit(f"There is no benchmark {min(unknown)}; choose from {', '.join(scripts)}.")
    failed = []
    for name in sys.argv[1:] or scripts:
        print(f"\n== {name}\n{ast.get_docstring(ast.parse(scripts[name].read_text('utf-8')))}\n", flush=True)
        if subprocess.run([sys.executable, scripts[name]], cwd=here.parents[1], check=False).returncode:
            failed.append(name)
    if failed:
        print(f"\nThese failed: {', '.join(failed)}.")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
