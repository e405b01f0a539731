"""Run the examples of the manual, and write what they print into its pages.

docs/architecture.md describes what a page may hold.
"""

import argparse
import difflib
import sys
from pathlib import Path

from docs.refresh.pages import ROOT, PageError, all_pages, refreshed


def update(page: Path, *, check: bool) -> bool:
    """Rewrite a page, or under ``check`` print its diff. False if it is at fault."""
    name = page.relative_to(ROOT) if page.is_relative_to(ROOT) else page
    try:
        old, new = page.read_text(encoding="utf-8"), refreshed(page, check=check)
    except (PageError, OSError) as error:
        print(f"{name}: {error}", file=sys.stderr)
        return False
    if new == old:
        return True
    if check:
        sides = old.splitlines(keepends=True), new.splitlines(keepends=True)
        sys.stdout.writelines(difflib.unified_diff(*sides, str(name), "refreshed"))
        print(f"{name} is stale: run `make refresh`.", file=sys.stderr)
        return False
    page.write_text(new, encoding="utf-8", newline="\n")
    print(f"Rewrote {name}")
    return True


def main(arguments: list[str] | None = None) -> int:
    """Go through every page, also after a fault, and give the exit status."""
    parser = argparse.ArgumentParser("python -m docs.refresh", description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, help="by default, all of them")
    parser.add_argument(
        "--check", action="store_true", help="write nothing; fail if a page is stale"
    )
    options = parser.parse_args(arguments)
    pages = [page.resolve() for page in options.pages] or all_pages()
    sound = [update(page, check=options.check) for page in pages]
    return 0 if all(sound) else 1


if __name__ == "__main__":
    sys.exit(main())
