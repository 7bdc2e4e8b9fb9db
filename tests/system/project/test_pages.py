"""The manual's links lead somewhere, and its reference pages leave nothing out."""

import re

from support import ROOT, output_of, program

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text())


def links(page):
    """Each link into the tree, as a path and an anchor."""
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    return [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
            for title in re.findall(r"^#+ (.*)", prose(page), re.M)]


def test_every_link_has_its_page_and_its_heading():
    assert [f"{page.name}: {path.name}#{anchor}" for page in PAGES for path, anchor in links(page)
            if not path.exists() or anchor and anchor not in anchors(path)] == []


def test_the_readme_leads_to_every_page():
    readme = ROOT / "README.md"
    assert len(PAGES) > 10
    assert set(PAGES) - {path for path, _ in links(readme)} == {readme}


def test_every_verb_and_option_of_pcanlinctl_is_in_the_reference():
    def following(*words):
        return output_of(program("pcanlinctl"), "complete", "--", *words).split()

    page = (ROOT / "docs/pcanlinctl.md").read_text()
    man = (ROOT / "docs/man/pcanlinctl.1.scd").read_text()
    verbs = [verb for verb in following("") if verb != "lin"]
    verbs += [f"lin {verb}" for verb in following("lin", "")]
    options = {option for verb in verbs for option in following(*verb.split(), "--")}
    assert "lin scan" in verbs and "--dry-run" in options
    assert [verb for verb in verbs if f"`{verb}" not in page] == []
    assert [word for word in [*verbs, *options] if f"*{word}*" not in man] == []
