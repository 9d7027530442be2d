"""Fit a corpus from Python, and list what needs a look: fit_corpus.py MODEL INPUT_FOLDER OUTPUT_FOLDER."""

import sys

import pyf0

if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    model, source, output = sys.argv[1:]
    try:
        summary = pyf0.fit_corpus(model, source, output, progress=True)
    except pyf0.Pyf0Error as error:
        sys.exit(str(error))
    for row in summary:
        if row["status"] == "error" or row["flags"]:
            print(row["file"], row.get("error") or row["flags"], sep="\t")
    sys.exit(any(row["status"] == "error" for row in summary))
