"""A form's untouched fields cause no note on options, and a field that does not apply causes one."""

from praat_forms import form


def test_only_a_field_that_was_changed_in_vain_is_reported_and_by_its_label(praat):
    def printed(script, **fields):
        return praat.run(form(script, draw=0, resynthesize=0, **fields))

    untouched = printed("fit_fujisaki", method="narusawa")
    assert "RMSE" in untouched and "had no effect" not in untouched
    assert '"Penalty" (price' in printed("fit_fujisaki", method="narusawa", penalty=9)
    idle = printed("fit_momel", microprosody_in_resynthesis=1)
    assert '"Microprosody in resynthesis" ticked had no effect without "Resynthesize"' in idle
