from hailchi.ui.shared.kept_work import KEPT_S, MOST_BYTES, KeptWork, Work


def test_work_opens_only_to_its_key_and_lasts_a_working_day_from_when_its_tab_left():
    kept = KeptWork()
    kept.keep("key", Work("first", {"claims": 1}, 10, seen=0))
    assert kept.take_over("other key", "second") is None
    assert kept.sweep(5 * KEPT_S, lambda session: True) == kept.sweep(6 * KEPT_S, lambda session: False) == 0
    assert kept.take_over("key", "second") == ("first", {"claims": 1})
    assert not kept.keep("key", Work("first", {}, 10, seen=0))
    assert kept.sweep(6 * KEPT_S + 1, lambda session: False) == 1
    assert kept.take_over("key", "third") is None


def test_those_who_left_first_give_way_and_no_one_who_is_connected():
    kept = KeptWork()
    for seen, name in enumerate(["connected", "early", "late"]):
        kept.keep(name, Work(name, {}, MOST_BYTES * 2 // 3, seen))
    kept.sweep(3, lambda session: session == "connected")
    assert [bool(kept.take_over(name, name)) for name in ("connected", "early", "late")] == [True, False, True]
