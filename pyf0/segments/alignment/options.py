"""The options by which any command aligns. They stand apart, so that a run without a text loads no aligner."""

from ...core.options import Option
from ..languages import LANGUAGE

DICTIONARY = Option(
    "dictionary", str, None, "file of words and their phones, in the Montreal aligner's format"
)
LETTERS = Option(
    "letters", str, None, "file of letters and their phones, for a language with a regular spelling"
)
PRONUNCIATION_OPTIONS = (LANGUAGE, DICTIONARY, LETTERS)
SENTENCES = Option("sentences", str, None, "one list of the sentences that were read, by item")
