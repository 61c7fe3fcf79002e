"""Runs each language's formatter, linter and type checker. Called by `./dev lint`."""

import argparse
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TIDY_CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "paretod" / "tidy"


def project_files() -> list[str]:
    command = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
    names = subprocess.check_output(command, text=True).splitlines()
    return sorted(name for name in set(names) if Path(name).is_file())


def ending(files: list[str], *endings: str) -> list[str]:
    return [name for name in files if name.endswith(endings)]


def run_on(command: str, files: list[str]) -> bool:
    return not files or subprocess.run([*command.split(), *files]).returncode == 0


def tidy_key(entry: dict[str, str]) -> str:
    """Digests everything that decides clang-tidy's verdict on one source file."""
    words = shlex.split(entry["command"])
    flags = words[: words.index("-o")]
    rule = subprocess.run(
        [*flags, "-MM", entry["file"]], cwd=entry["directory"], capture_output=True, text=True
    ).stdout
    inputs = [entry["file"], *shlex.split(rule.replace("\\\n", ""))[1:]]
    digest = hashlib.sha256(entry["command"].replace(str(ROOT), "").encode())
    digest.update(subprocess.check_output(["clang-tidy", "--version"]))
    for path in [str(ROOT / ".clang-tidy"), *inputs]:
        digest.update(Path(entry["directory"], path).read_bytes())
    return digest.hexdigest()


def tidy_one(entry: dict[str, str]) -> bool:
    passed = TIDY_CACHE / tidy_key(entry)
    if passed.exists():
        return True
    # The build checks GCC's warnings; Clang's own differ.
    command = ["clang-tidy", "-p", "build", "--quiet", "--extra-arg=-w", entry["file"]]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    passed.touch()
    return True


def tidy(files: list[str]) -> bool:
    wanted = {str(ROOT / name) for name in files}
    entries = json.loads(Path("build/compile_commands.json").read_text())
    TIDY_CACHE.mkdir(parents=True, exist_ok=True)
    jobs = int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", os.cpu_count() or 1))
    with ThreadPoolExecutor(jobs) as pool:
        verdicts = list(pool.map(tidy_one, [e for e in entries if e["file"] in wanted]))
    return all(verdicts)


def check_types(files: list[str]) -> bool:
    sources = [name for name in ending(files, ".py") if not name.startswith("tests/")]
    # A script imports its neighbours, so each folder is checked as its own program.
    verdicts = [
        subprocess.run(["mypy", "--no-error-summary", *folder.glob("*.py")])
        for folder in sorted({Path(name).parent for name in sources})
    ]
    return all(verdict.returncode == 0 for verdict in verdicts)


def reformat(files: list[str]) -> None:
    run_on("clang-format -i", ending(files, ".cc", ".h"))
    run_on("ruff check --quiet --fix-only", ending(files, ".py"))
    run_on("ruff format --quiet", ending(files, ".py"))
    run_on("biome check --write", ending(files, ".ts", ".mjs", ".css"))
    run_on("buf format --write", ["proto"] if ending(files, ".proto") else [])


def check(files: list[str]) -> list[str]:
    """Returns the names of the checks that failed."""
    protos = ["proto"] if ending(files, ".proto") else []
    verdicts = {
        "clang-format": run_on("clang-format --dry-run --Werror", ending(files, ".cc", ".h")),
        "ruff format": run_on("ruff format --quiet --diff", ending(files, ".py")),
        "ruff": run_on("ruff check --quiet", ending(files, ".py")),
        "mypy": check_types(files),
        "shellcheck": run_on("shellcheck -x", ending(files, ".sh", "dev", ".ci/run")),
        "biome": run_on("biome check --error-on-warnings", ending(files, ".ts", ".mjs", ".css")),
        "tsc": all(run_on("tsc --noEmit -p", [name]) for name in ending(files, "tsconfig.json")),
        "buf format": run_on("buf format --diff --exit-code", protos),
        "buf lint": run_on("buf lint", protos),
        "clang-tidy": tidy(files),
    }
    return [name for name, passed in verdicts.items() if not passed]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--format", action="store_true", help="rewrite instead of checking")
    parser.add_argument("paths", nargs="*", help="files or folders; the default is all")
    arguments = parser.parse_args()
    os.chdir(ROOT)
    os.environ["PATH"] = f"{ROOT}/.venv/bin:{ROOT}/node_modules/.bin:{os.environ['PATH']}"
    files = [name for name in project_files() if name.startswith(tuple(arguments.paths) or "")]
    if arguments.format:
        reformat(files)
        return 0
    failed = check(files)
    print(f"lint: {', '.join(failed)} failed" if failed else f"lint: {len(files)} files are clean")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
