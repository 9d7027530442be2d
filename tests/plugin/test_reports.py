"""What the Info window shows, and in which order."""

from praat_forms import command, form

from pyf0.commands.reports import action_first, without_routine, wrapped

HUM = "Flag hum: There is a hum."


def test_what_needs_action_comes_first_and_once_with_its_recordings():
    report = [
        "a: MOMEL",
        f"  {HUM}",
        "b: MOMEL",
        "  RMSE 1",
        "c: MOMEL",
        f"  {HUM}",
        "No speakers: give them.",
    ]
    methods = ["Methods", "F0 was tracked. Report this."]
    assert action_first(report + methods) == [
        *("To check", f"- a, c: {HUM}", "- No speakers: give them.", ""),
        *("a: MOMEL", "b: MOMEL", "  RMSE 1", "c: MOMEL", *methods),
    ]
    assert action_first(["a: MOMEL", "  RMSE 1"]) == ["a: MOMEL", "  RMSE 1"]


def test_only_the_usual_tier_goes_without_saying():
    usual, other = (f'  Syllables were taken from tier "{name}".' for name in ("syllable", "phones"))
    assert without_routine([f"a: qTA\n{usual}\n{other}"]) == ["a: qTA", other]


def test_sentences_are_wrapped_but_not_tables_or_the_methods():
    sentence, row = "word " * 19 + "end", "cell  " * 20
    assert wrapped([sentence, row, "Methods", sentence])[1:] == [
        "    word word end",
        row,
        "Methods",
        sentence,
    ]


def test_a_menu_replaces_the_report_and_a_script_adds_to_it(praat):
    fit = form("fit_momel", draw=0, resynthesize=0)
    again = "selectObject: sound\n"
    count = 'text$ = info$ ()\nn = (length (text$) - length (replace$ (text$, "RMSE", "", 0))) / 4\n'
    script = f"{fit}{again}{fit}{count}menu = n\n{again}{command('fit momel', '')}{count}"
    assert "reports 1 2" in praat.run(script + 'appendInfoLine: "reports ", menu, " ", n')
