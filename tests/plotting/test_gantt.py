import warnings
import xml.etree.ElementTree as ET

import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure

import dmvo
from dmvo.plotting.pages import gantt_svg
from dmvo.plotting.style import figure_style, fonts_for, to_bytes

SCHEDULE = dmvo.Schedule([("$\\bad$", 1, "<b>Saw</b>", 0, 3), ("B", 1, "A_$x^$ &", 0, 2)])


def test_it_draws_on_the_given_axes_with_names_as_text():
    ax = Figure().add_subplot()
    assert dmvo.plot_gantt(SCHEDULE, ax) is ax
    assert {text.get_text() for text in ax.texts} == {"$\\bad$", "B"}
    assert [label.get_text() for label in ax.get_yticklabels()] == ["<b>Saw</b>", "A_$x^$ &"]
    assert ax.collections[0].get_edgecolors()[:, 0].tolist() == [1, 0]
    # As mathtext, either name would raise here.
    assert to_bytes(ax.figure, "png").startswith(b"\x89PNG")


def test_it_draws_a_data_frame():
    ax = dmvo.plot_gantt(SCHEDULE.to_dataframe(), Figure().add_subplot())
    assert len(ax.collections[0].get_paths()) == 2


def test_names_are_no_markup_in_svg():
    titles = [title.text for title in ET.fromstring(gantt_svg(SCHEDULE, None)).iter("title")]
    assert "Job $\\bad$, operation 1, machine <b>Saw</b>: 0 to 3" in titles


def test_characters_without_a_font_get_one_warning():
    names = "\U0010fff0", "\U0010fff1"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with figure_style(names):
            ax = dmvo.plot_gantt(
                dmvo.Schedule([(names[0], 1, names[1], 0, 3)]), Figure().add_subplot()
            )
            to_bytes(ax.figure, "png")
    assert [str(warning.message)[:17] for warning in caught] == ["No installed font"]


def test_chinese_is_drawn_where_a_font_has_it():
    if not any("wqy" in path or "CJK" in path for path in font_manager.findSystemFonts()):
        pytest.skip("needs a Chinese font")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ax = dmvo.plot_gantt(dmvo.Schedule([("支架", 1, "车床", 0, 3)]), Figure().add_subplot())
        to_bytes(ax.figure, "png")
    assert len(fonts_for(["车床"])) == 2


def test_bars_name_their_operation_where_that_fits():
    schedule = dmvo.Schedule([(3, "turning", "A", 0, 97), (4, "milling", "A", 97, 100)])
    ax = dmvo.plot_gantt(schedule, Figure().add_subplot(), labels="operation")
    assert [text.get_text() for text in ax.texts] == ["3-turning", "4"]
    assert ">3-turning<" in gantt_svg(schedule, None, labels="operation")
