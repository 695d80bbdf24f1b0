import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from studies import study, table

ROWS = table(80).assign(y=lambda rows: rows["y"].mask(rows.index % 7 == 0))
masks = st.lists(st.booleans(), min_size=68, max_size=68).map(np.array)


@given(masks)
def test_a_selection_remembers_its_places_in_the_table(mask):
    kept = study(ROWS).rows.where(mask)
    assert kept.place.size == mask.sum()
    assert not any(column.flags.writeable for column in kept)
    np.testing.assert_array_equal(ROWS.to_numpy()[kept.place].T, list(kept))


@given(masks, masks)
def test_selections_share_a_key_only_if_they_share_their_rows(one, other):
    rows = study(ROWS).rows
    assert rows.where(one) == rows.where(one.copy())
    assert (rows.where(one) == rows.where(other)) == (one == other).all()


def test_the_key_follows_every_value_and_not_the_order():
    rows = study(ROWS).rows
    assert study(ROWS[::-1]).rows == rows
    for column in ROWS:
        changed = ROWS.copy()
        changed.loc[1, column] = 1 - changed.loc[1, column]
        assert study(changed).rows != rows
