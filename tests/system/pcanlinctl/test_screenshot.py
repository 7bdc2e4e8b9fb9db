"""tools/screenshot, which makes the README's picture."""

import re
from xml.etree import ElementTree

from support import BUILD, ROOT, output_of


def names_in(path):
    """The words of a picture, without what changes from run to run."""
    texts = ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
    return [word for text in texts for word in re.findall(r"[A-Za-z]{3,}", text.text)]


def test_the_picture_in_the_docs_is_of_todays_screen(tmp_path):
    picture = tmp_path / "new.svg"
    output_of(ROOT / "tools" / "screenshot", "--build", BUILD, "--steps", "8", picture)
    assert picture.read_text().count("<rect") > 8
    assert "SeatTemperature" in names_in(picture)
    assert names_in(picture) == names_in(ROOT / "docs" / "lin-watch.svg"), "run tools/screenshot"
