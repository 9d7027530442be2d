"""A form's untouched fields cause no note on options, and a field that does not apply causes one."""


def test_only_a_field_that_was_changed_in_vain_is_reported(praat):
    def printed(script, fields):
        return praat.run(f'runScript: plugin$ + "{script}.praat", {fields}')

    untouched = printed("fit_fujisaki", '"narusawa", 3, 20, 4.5, "", 1, 0, 0, 0, ""')
    assert "RMSE" in untouched and "had no effect" not in untouched
    assert "--penalty (price" in printed("fit_fujisaki", '"narusawa", 3, 20, 9, "", 1, 0, 0, 0, ""')
    assert "--microprosody had no effect without" in printed("fit_momel", '"refined", 1, 1, 1, 0, 0, 0, ""')
