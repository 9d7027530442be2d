"""A form's untouched fields cause no note on options, and a field that does not apply causes one."""

from praat_forms import form


def test_only_a_field_that_was_changed_in_vain_is_reported_and_by_its_label(praat):
    def printed(script, **fields):
        return praat.run(form(script, draw=0, resynthesize=0, **fields))

    untouched = printed("fit_fujisaki", more_options="--method narusawa")
    assert "RMSE" in untouched and "had no effect" not in untouched
    fewer = printed(
        "fit_fujisaki", more_options="--method narusawa", number_of_commands="fewer, for a simpler fit"
    )
    assert '"Number of commands" (price' in fewer
    assert 'had no effect without "Resynthesize"' in printed("fit_momel", more_options="--microprosody")
