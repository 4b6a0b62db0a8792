"""A picture's SVG, read back as XML."""

import re
from xml.etree import ElementTree

import numpy as np

from pvbtutor.panels.kit.picture import SHARPNESS, Picture, segments
from pvbtutor.panels.kit.tally import Tally


def words(svg):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(svg).findall(".//{*}text")]


def test_words_stay_text_and_live_ones_are_in_the_foreground():
    picture, odd = Picture(30), '<b>"a" & $x$</b>'
    picture.text(5, 15, odd)
    tally = Tally(picture, 50, 15, "black")
    tally.show(555)
    tally.show(1_258_406)
    assert (words(picture.background()), words(picture.foreground())) == ([odd], ["1,258,406"])


def test_a_missing_point_breaks_a_line():
    picture = Picture(30)
    picture.line(color="#0000ff").set_data(segments([0, 40], [20, 60]), segments([2, 8], [2, 8]))
    (path,) = ElementTree.fromstring(picture.foreground())
    steps = re.findall(r"([ML])([\d.]+),([\d.]+)", path.get("d"))
    assert [(pen, float(x) / SHARPNESS, float(y) / SHARPNESS) for pen, x, y in steps] == [
        ("M", 0, 2),
        ("L", 20, 2),
        ("M", 40, 8),
        ("L", 60, 8),
    ]
    assert path.get("stroke") == "#0000ff"


def test_two_pictures_share_no_id():
    def ids():
        picture = Picture(30)
        picture.line(marker="o").set_data(np.eye(2))
        return set(re.findall('id="(.*?)"', picture.foreground()))

    first = ids()
    assert first
    assert first.isdisjoint(ids())


def test_a_moved_line_looks_as_if_it_were_drawn_afresh():
    rng, picture = np.random.default_rng(0), Picture(100)
    axes = picture.axes(10, 10, 200, 80)
    lines = [picture.line(axes, marker="o", markevery=[-1]), picture.line(marker="D", ls="--")]
    for move in range(60):
        for line in lines:
            x, y = rng.random((2, rng.integers(5)))
            line.set_data(np.where(x < 0.15, np.nan, x), y)
            if rng.random() < 0.2:
                line.set(color=rng.random(3), visible=rng.random() < 0.7)
        if move % 7 == 0:
            picture.scale(axes.xaxis, 0, 1 + move)
        if move % 2:
            picture.foreground()
            lines[0].set_xdata(lines[0].get_xdata() / 2)
        moved = picture.foreground()
        for line in lines:
            line.stale = True
        assert picture.foreground() == moved
