"""The steps with which every study from Praat's menus begins, as a newcomer clicks them."""

from praat_gui import INFO, LONG_RUN


class StudyWalk:
    """With a folder for `pictures`, the walk leaves those of the guide there."""

    def __init__(self, screen, pictures=None):
        self.screen, self.pictures = screen, pictures

    def look(self, title, name):
        if self.pictures and name:
            self.screen.picture(title, self.pictures / f"{name}.png")

    def start(self, command, menu="Open"):
        """Chooses a command. The Info window is closed first, so that its return tells of the command's end."""
        self.screen.close(INFO)
        self.screen.window("Praat Objects")
        self.screen.choose(menu, "pyf", command)

    def go_on(self, title, picture=None):
        """Takes what a window of questions proposes."""
        self.look(title, picture)
        self.screen.press_first(title)

    def report(self, picture=None):
        """Waits for the command's end."""
        self.screen.window(INFO, LONG_RUN)
        self.look(INFO, picture)

    def write_examples(self, folder):
        folder.mkdir()
        self.start("Example rec", menu="New")
        self.screen.press_ok("pyf0: Example recordings")
        self.screen.choose_path("Choose a folder for the example", folder)
        self.report()

    def choose_study(self, recordings):
        """Returns the folder of results."""
        self.start("Choose a study")
        self.screen.choose_path("Choose the folder of recordings", recordings)
        self.go_on("pyf0: Choose a study", f"{recordings.name}-study")
        self.go_on("What do the names say", f"{recordings.name}-names")
        self.go_on("Is this right")
        self.report()
        return recordings.with_name(f"{recordings.name}_results")
