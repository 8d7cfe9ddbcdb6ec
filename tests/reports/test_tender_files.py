import re

import numpy as np
import pandas as pd
import pytest

from gustline.methods.resource.models import EVERY_MODEL
from gustline.reports.tender.files import file_word, series_csv
from gustline.reports.tender.wording import Wording


def test_directions_run_from_1_to_360_and_halves_go_up():
    rows = pd.DataFrame(
        {
            "valid_at": pd.date_range("1999-12-31 22:00", periods=7, freq="h", tz="UTC"),
            "wind_speed_ms": [0, 0.25, 7.04, 7.96, 12, 3, np.nan],
            "wind_direction_deg": [0, 0.49, 0.5, 2.5, 359.49, 359.5, np.nan],
        }
    )
    assert series_csv(rows, "80").decode().split() == [
        "DATE,FF80,DD80",
        "1999123122,0.0,360",
        "1999123123,0.3,360",
        "2000010100,7.0,1",
        "2000010101,8.0,3",
        "2000010102,12.0,359",
        "2000010103,3.0,360",
        "2000010104,,",
    ]


@pytest.mark.parametrize(
    ("name", "word"), [("../x", "x"), ("=1+1", "1_1"), ("-rf", "rf"), ("..", "unnamed"), ("Bouée Nord", "Bouée_Nord")]
)
def test_a_name_is_harmless_in_a_file_name(name, word):
    assert file_word(name) == word


def test_both_languages_say_the_same_things():
    def outline(words):
        if isinstance(words, str):
            return sorted(set(re.findall(r"{\w*}", words)))
        return {key: outline(part) for key, part in (words.items() if isinstance(words, dict) else enumerate(words))}

    english, french = Wording("en"), Wording("fr")
    assert outline(english.words) == outline(french.words)
    assert len({french.model(name) for name in EVERY_MODEL}) == len(EVERY_MODEL)
    assert [each.number(-1234.56, 1) for each in (english, french)] == ["−1,234.6", "−1\xa0234,6"]
    assert [french.short(value) for value in (100, 0, 78.5)] == ["100", "0", "78,5"]
