"""The code samples of the manual, so that tests run what readers see."""

import re

from harness import ROOT


def blocks(page, language):
    """The page's code blocks in one language."""
    text = (ROOT / "docs" / page).read_text()
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def write_samples(page, languages, folder):
    """Writes each block to the file that its first line names, and returns the names."""
    names = []
    for language in languages:
        for block in blocks(page, language):
            names.append(re.match(r"(?:#|//) (\S+)\n", block)[1])
            (folder / names[-1]).write_text(block)
    return names
