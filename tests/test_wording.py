import numpy as np

from geotrans.wording import counted


def test_words_agree_with_their_count():
    assert [counted(count, "stop") for count in (0, np.int64(1), 1200)] == [
        "0 stops",
        "1 stop",
        "1,200 stops",
    ]
    assert [counted(count, "bus is", "buses are") for count in (1, 2)] == ["1 bus is", "2 buses are"]
