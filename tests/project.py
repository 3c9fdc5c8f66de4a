"""The project as its users get it: cloned or packaged."""

from pathlib import Path
import shutil
import subprocess
import sys

ROOT = Path(__file__).parent.parent


def files_in(folder):
    """Return the contents of a folder's files, by relative path."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and not {"__pycache__", ".git"} & set(path.parts)
    }


def git(folder, *arguments):
    identity = ("-c", "user.name=Test", "-c", "user.email=test@invalid")
    command = ("git", *identity, "-c", "commit.gpgsign=false", *arguments)
    return subprocess.check_output(command, cwd=folder, text=True)


def project_files():
    """List the files that a commit of the working tree would hold."""
    listed = git(ROOT, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    return [name for name in listed.split("\0") if (ROOT / name).is_file()]


def commit_copy_of_project(folder):
    """Make a repository of the working tree, uncommitted changes included."""
    for name in project_files():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    git(folder, "init", "--quiet")
    git(folder, "add", "--all")
    git(folder, "commit", "--quiet", "--message", "Copy")
    return folder


def package(folder):
    """Run scripts/package into a folder."""
    script = ROOT / "scripts/package"
    subprocess.run([sys.executable, script, "--output", folder], check=True)
    return folder
